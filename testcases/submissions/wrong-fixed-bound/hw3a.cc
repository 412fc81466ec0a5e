// Wrong: the matrix is a static array, sized for the cases that its author tried.
#include <algorithm>
#include <cassert>
#include <cstdio>

const int MAX_V = 1024;  // the fault
int d[MAX_V][MAX_V];

int main(int, char** argv) {
    FILE* in = fopen(argv[1], "rb");
    const int V = getw(in);
    assert(V <= MAX_V);
    for (int i = 0; i < V; i++)
        for (int j = 0; j < V; j++) d[i][j] = i == j ? 0 : 1073741823;
    fseek(in, 8, SEEK_SET);
    for (int e[3]; fread(e, sizeof e, 1, in);) d[e[0]][e[1]] = e[2];

    for (int k = 0; k < V; k++)
        for (int i = 0; i < V; i++)
            for (int j = 0; j < V; j++) d[i][j] = std::min(d[i][j], d[i][k] + d[k][j]);

    FILE* out = fopen(argv[2], "wb");
    for (int i = 0; i < V; i++) fwrite(d[i], sizeof(int), V, out);
}
