// Wrong: V / B rounds down, so the vertices of a last, partial block take no part.
#include <algorithm>
#include <cstdio>
#include <vector>

const int B = 32;
int V;
std::vector<int> d;

void relax(int I, int J, int K) {
    for (int k = K * B; k < (K + 1) * B; k++)
        for (int i = I * B; i < (I + 1) * B; i++)
            for (int j = J * B; j < (J + 1) * B; j++)
                d[i * V + j] = std::min(d[i * V + j], d[i * V + k] + d[k * V + j]);
}

int main(int, char** argv) {
    FILE* in = fopen(argv[1], "rb");
    int E, edge[3];
    if (!fread(&V, 4, 1, in) || !fread(&E, 4, 1, in)) return 1;
    for (int i = 0; i < V * V; i++) d.push_back(i / V == i % V ? 0 : 1073741823);
    while (fread(edge, 12, 1, in)) d[edge[0] * V + edge[1]] = edge[2];

    const int blocks = V / B;  // the fault
    for (int K = 0; K < blocks; K++) {
        relax(K, K, K);
        for (int other = 0; other < blocks; other++) relax(K, other, K), relax(other, K, K);
        for (int I = 0; I < blocks; I++)
            for (int J = 0; J < blocks; J++) relax(I, J, K);
    }
    fwrite(d.data(), 4, d.size(), fopen(argv[2], "wb"));
}
