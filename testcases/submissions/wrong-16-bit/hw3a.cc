// Wrong: distances are kept in 16 bits. That is enough until a shortest path has some 66 edges.
#include <cstdint>
#include <cstdio>
#include <vector>

int main(int, char** argv) {
    FILE *in = fopen(argv[1], "rb"), *out = fopen(argv[2], "wb");
    int32_t word[3];
    if (fread(word, 4, 2, in) != 2) return 1;
    const size_t V = word[0];
    std::vector<uint16_t> d(V * V, UINT16_MAX);  // the fault
    for (size_t cell = 0; cell < V * V; cell += V + 1) d[cell] = 0;
    while (fread(word, 4, 3, in) == 3) d[word[0] * V + word[1]] = word[2];

    for (size_t k = 0; k < V; k++)
        for (size_t i = 0; i < V; i++)
            for (size_t j = 0; j < V; j++) {
                int through = d[i * V + k] + d[k * V + j];
                if (through < d[i * V + j]) d[i * V + j] = through;
            }

    for (uint16_t narrow : d) {
        int32_t wide = narrow == UINT16_MAX ? 1073741823 : narrow;
        fwrite(&wide, 4, 1, out);
    }
}
