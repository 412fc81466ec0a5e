// Wrong: with INT_MAX as infinity, infinity plus a weight wraps round to a very short distance.
#include <algorithm>
#include <climits>
#include <cstdio>
#include <vector>

int main(int, char** argv) {
    if (!freopen(argv[1], "rb", stdin) || !freopen(argv[2], "wb", stdout)) return 1;
    const int V = getw(stdin), E = getw(stdin);
    std::vector<int> d(V * V, INT_MAX);  // the fault
    for (int e = 0; e < E; e++) {
        const int src = getw(stdin), dst = getw(stdin);
        d[src * V + dst] = getw(stdin);
    }
    for (int v = 0; v < V; v++) d[v * V + v] = 0;

    for (int k = 0; k < V; k++)
        for (int* row = d.data(); row < d.data() + V * V; row += V)
            for (int j = 0; j < V; j++) row[j] = std::min(row[j], row[k] + d[k * V + j]);

    for (int distance : d) putw(std::min(distance, 1073741823), stdout);
}
