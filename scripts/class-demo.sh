#!/usr/bin/env bash
# Takes the example submissions through a term, as a class, in target/class-demo.
# JUDGE names the judge to use, and CLASS_DEMO another folder.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
program=$(realpath "${JUDGE:-$root/target/release/judge}")
course=${CLASS_DEMO:-$root/target/class-demo}

judge() {
  local word line='$ judge'
  for word; do
    if [[ $word == *' '* ]]; then line+=" '$word'"; else line+=" $word"; fi
  done
  printf '\n%s\n' "$line"
  "$program" "$@"
}

# Only an earlier demo is ever removed.
if [[ -e $course/.class-demo ]]; then rm -rf "$course"; fi
mkdir -p "$(dirname "$course")"
mkdir "$course"
cd "$course"
touch .class-demo

judge init --title 'Homework 3: a class of examples' --suite "$root/scripts/class-demo.toml"
sed -i 's/^hw3a_ladder = false/hw3a_ladder = true /' course.toml

# Every example is a student. The right ones hand in their C++ as hw3b too, so that the demo
# needs no GPU.
class=staff/downloads
cp -R "$root/testcases/submissions" "$class"
echo 'student,name' >staff/roster.csv
echo 'student;points' >staff/demos.csv
for folder in "$class"/*/; do
  student=$(basename "$folder")
  echo "$student,${student//-/ }" >>staff/roster.csv
  if [[ $student == right-* ]]; then
    cp "$folder/hw3a.cc" "$folder/hw3b.cu"
    # shellcheck disable=SC2016 # make expands these
    printf 'hw3b: hw3b.cu\n\t$(CXX) $(CXXFLAGS) -x c++ -o $@ $<\n' >>"$folder/Makefile"
    echo "$student;10" >>staff/demos.csv
  else
    echo "$student;7,5" >>staff/demos.csv
  fi
done
echo 'absent,handed in nothing' >>staff/roster.csv

judge roster staff/roster.csv
judge grade "$class" --allow-no-gpu
judge demo --csv staff/demos.csv --reason 'example points'
judge override wrong-32-bit-offsets hw3a 28 --reason 'its fault needs V above 23170, which this small suite lacks'
judge scoreboard
judge show
judge export -o grades.csv
printf '\nwrote %s and %s\n' "$course/scoreboard.html" "$course/grades.csv"
