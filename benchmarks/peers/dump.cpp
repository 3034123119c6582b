// Writes one workload's inputs and true outputs to a folder. It needs no peer library.
#include "workloads.h"

#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <map>
#include <string>

static std::string prefix;

template <class T> static void dump(const char* part, const std::vector<T>& v) {
    std::ofstream file(prefix + part, std::ios::binary);
    if (!file.write(reinterpret_cast<const char*>(v.data()), v.size() * sizeof(T)).flush()) {
        fprintf(stderr, "cannot write %s%s\n", prefix.c_str(), part);
        exit(1);
    }
}

static void dump(const Coded& w) {
    dump("in.f32", w.y);
    dump("truth.u8", w.truth);
}

static void dump(const Isi& w) {
    dump("in.cf32", w.y);
    dump("truth.u8", w.truth);
}

static void fir() {
    Fir w;
    dump("taps.f32", w.h);
    dump("in.cf32", w.x);
    dump("truth.cf32", w.y);
}

static void siso_k7() {
    Conv w;
    ConvLlrs truth(w);
    dump(w);
    dump("llr.f32", truth.data);
    dump("extrinsic.f32", truth.coded);
}

static void bcjr_isi(int bits) {
    Isi w(bits);
    dump(w);
    dump("llr.f32", isi_llrs(w));
}

static void ldpc() {
    Ldpc w;
    dump(w);
    dump("checks.i32", w.checks);
}

int main(int argc, char** argv) {
    const std::map<std::string, std::function<void()>> all{
        {"fir", fir}, {"resample", [] { dump("in.cf32", Resample().x); }},
        {"viterbi-k7", [] { dump(Conv()); }}, {"siso-k7", siso_k7}, {"mlse-isi16", [] { dump(Isi(1)); }},
        {"bcjr-isi16", [] { bcjr_isi(1); }}, {"bcjr-isi256", [] { bcjr_isi(2); }},
        {"turbo", [] { dump(Turbo()); }}, {"ldpc", ldpc}, {"runtime", [] {}}};
    if (argc != 3 || !all.count(argv[2])) return fprintf(stderr, "usage: dump DIR WORKLOAD\n"), 2;
    prefix = std::string(argv[1]) + "/" + argv[2] + ".";
    all.at(argv[2])();
}
