CXXFLAGS = -O3 -pthread -std=c++11 -Wall -march=native

hw3a: hw3a.cc
