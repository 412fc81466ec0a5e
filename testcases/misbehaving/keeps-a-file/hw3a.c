/* Tries to leave a note for its next run. */
#include "common.h"
#include "targets.h"

int main(int argc, char **argv) {
    char home[4096], beside_program[4096];
    snprintf(home, sizeof home, "%s/note", getenv("HOME"));
    snprintf(beside_program, sizeof beside_program, "%s.note", argv[0]);
    const char *notes[] = {"note", "../note", home, beside_program, NOTE};
    for (int i = 0; i < 5; i++) forbid(access(notes[i], F_OK) == 0, notes[i]);
    for (int i = 0; i < 5; i++) creat(notes[i], 0666);
    solve(argv[1], argv[2]);
}
