// Wrong: with k as the inner loop, d(i, k) and d(k, j) are used before they are final.
#include <cstdio>
#include <vector>

int main(int, char** argv) {
    FILE* file = fopen(argv[1], "rb");
    const int V = getw(file);
    std::vector<int> matrix(V * V, 1073741823);
    auto d = [&](int i, int j) -> int& { return matrix[i * V + j]; };
    for (int left = getw(file), e[3]; left > 0 && fread(e, 4, 3, file); left--) d(e[0], e[1]) = e[2];
    for (int i = 0; i < V; i++) d(i, i) = 0;

    for (int i = 0; i < V; i++)
        for (int j = 0; j < V; j++)
            for (int k = 0; k < V; k++)  // the fault
                if (d(i, k) + d(k, j) < d(i, j)) d(i, j) = d(i, k) + d(k, j);

    file = fopen(argv[2], "wb");
    return fwrite(matrix.data(), 4, V * V, file) == 0;
}
