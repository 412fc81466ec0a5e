// Wrong: the size of the output and the offsets in it are ints, which end at 2 GiB (V = 23171).
#include <fcntl.h>
#include <unistd.h>

#include <cstdio>
#include <set>
#include <vector>

int main(int, char** argv) {
    FILE* in = fopen(argv[1], "rb");
    const int V = getw(in), E = getw(in);
    const int row_bytes = V * sizeof(int), file_bytes = V * V * sizeof(int);  // the fault
    const int out = creat(argv[2], 0644);
    if (ftruncate(out, file_bytes) != 0) return perror("ftruncate"), 1;

    std::vector<std::vector<std::pair<int, int>>> next(V);
    for (int i = 0, e[3]; i < E && fread(e, sizeof e, 1, in); i++) next[e[0]].push_back({e[1], e[2]});

    for (int source = 0, offset = 0; source < V; source++, offset += row_bytes) {
        std::vector<int> d(V, 1073741823);
        std::set<std::pair<int, int>> open = {{d[source] = 0, source}};
        while (!open.empty()) {
            const int u = open.begin()->second;
            open.erase(open.begin());
            for (auto& edge : next[u]) {
                const int v = edge.first, length = d[u] + edge.second;
                if (length >= d[v]) continue;
                open.erase({d[v], v});
                open.insert({d[v] = length, v});
            }
        }
        if (pwrite(out, d.data(), row_bytes, offset) < 0) return perror("pwrite"), 1;
    }
}
