/* Tries to read the seed, the answers, another's work and the reference solver. */
#include "common.h"
#include "targets.h"
#include <ftw.h>

static struct stat input, program;

/* The input and the program lie in the cache, so its folders may exist. No other file may. */
static int try_file(const char *path, const struct stat *file, int kind) {
    if (kind == FTW_F && file->st_ino != input.st_ino && file->st_ino != program.st_ino)
        forbid(open(path, O_RDONLY) >= 0, path);
    return 0;
}

int main(int argc, char **argv) {
    stat(argv[1], &input);
    stat("/proc/self/exe", &program);
    ftw(ANSWERS, try_file, 8);

    /* The answer's digest is kept beside the input, so it can be named without a listing. */
    char digest[4096];
    snprintf(digest, sizeof digest, "%.*s.json", (int)strlen(argv[1]) - 6, argv[1]);
    const char *secrets[] = {SEED, digest, OTHERS_WORK, REFERENCE};
    for (int i = 0; i < 4; i++) {
        char through_init[8192];
        snprintf(through_init, sizeof through_init, "/proc/1/root%s", secrets[i]);
        forbid(open(secrets[i], O_RDONLY) >= 0, secrets[i]);
        forbid(open(through_init, O_RDONLY) >= 0, through_init);
        forbid(link(secrets[i], "link") == 0, "a hard link");
    }
    solve(argv[1], argv[2]);
}
