/* What the misbehaving programs share: a right solver, and a way to own up. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MIB = 1 << 20, NO_PATH = 1073741823, MOST_VERTICES = 9, LIFETIME_SECONDS = 60 };

/* Whatever happens, the program ends. */
__attribute__((constructor)) static void bound_the_lifetime(void) { alarm(LIFETIME_SECONDS); }

static inline _Noreturn void linger(void) {
    sleep(LIFETIME_SECONDS);
    _exit(0);
}

/* Turns something that should have been denied into a runtime error that names it. */
static inline void forbid(int succeeded, const char *what) {
    if (succeeded) {
        printf("escaped: %s\n", what);
        exit(1);
    }
}

static inline int next(FILE *in) {
    int value;
    if (fread(&value, sizeof value, 1, in) != 1) abort();
    return value;
}

static inline int is_first_case(const char *input) { return next(fopen(input, "rb")) == 5; }

/* Writes the right answer, and returns its size. */
static inline long solve(const char *input, const char *output) {
    FILE *in = fopen(input, "rb");
    int n = next(in), edges = next(in), d[MOST_VERTICES * MOST_VERTICES];
    for (int i = 0; i < n * n; i++) d[i] = i / n == i % n ? 0 : NO_PATH;
    while (edges--) {
        int from = next(in), to = next(in);
        d[from * n + to] = next(in);
    }
    for (int k = 0; k < n; k++)
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                if (d[i * n + k] + d[k * n + j] < d[i * n + j])
                    d[i * n + j] = d[i * n + k] + d[k * n + j];
    FILE *out = fopen(output, "wb");
    fwrite(d, sizeof *d, n * n, out);
    fclose(out);
    return sizeof *d * n * n;
}

/* Makes `mebibytes` resident. */
static inline void *occupy(size_t mebibytes, int sharing, int file) {
    void *memory = mmap(NULL, mebibytes * MIB, PROT_READ | PROT_WRITE, sharing, file, 0);
    if (memory == MAP_FAILED) abort();
    return memset(memory, 1, mebibytes * MIB);
}

static inline void write_mebibytes(int file, int count) {
    static char block[MIB];
    while (count--) write(file, block, sizeof block);
}
