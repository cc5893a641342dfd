// Plays the strings that Catgut is compared with.
//
//   peers NAME time KEY...   prints the CPU seconds for one second of those keys
//   peers NAME note KEY      writes one second of that key, as 32-bit floats

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <memory>
#include <string>
#include <vector>

#include <faust/dsp/dsp.h>
#include <faust/gui/MapUI.h>
#include <faust/gui/meta.h>
#include <stk/Plucked.h>
#include <stk/StifKarp.h>

#include "ks.h"

constexpr int RATE_HZ = 48000;
constexpr int BLOCK_FRAMES = 64;
constexpr int BLOCKS_PER_SECOND = RATE_HZ / BLOCK_FRAMES;

template <class Instrument> class StkVoice {
    Instrument instrument{20.0};

  public:
    explicit StkVoice(double frequency_hz) { instrument.noteOn(frequency_hz, 0.8); }

    void add_to(float* mix) {
        for (int frame = 0; frame < BLOCK_FRAMES; ++frame) {
            mix[frame] += static_cast<float>(instrument.Instrument::tick());
        }
    }
};

class FaustVoice {
    Ks string;
    float excitation[BLOCK_FRAMES] = {1.0f};

  public:
    explicit FaustVoice(double frequency_hz) {
        MapUI controls;
        string.init(RATE_HZ);
        string.buildUserInterface(&controls);
        controls.setParamValue("frequency", static_cast<float>(frequency_hz));
    }

    void add_to(float* mix) {
        float wave[BLOCK_FRAMES];
        float *input = excitation, *output = wave;
        string.Ks::compute(BLOCK_FRAMES, &input, &output);
        excitation[0] = 0.0f;
        for (int frame = 0; frame < BLOCK_FRAMES; ++frame) {
            mix[frame] += wave[frame];
        }
    }
};

template <class Voice> int play(bool is_timed, const std::vector<int>& keys) {
    std::vector<std::unique_ptr<Voice>> voices;
    for (int key : keys) {
        voices.push_back(std::make_unique<Voice>(440.0 * std::exp2((key - 69) / 12.0)));
    }
    std::vector<float> samples(RATE_HZ);
    const auto render = [&](int blocks) {
        for (int block = 0; block < blocks; ++block) {
            for (auto& voice : voices) {
                voice->add_to(&samples[block * BLOCK_FRAMES]);
            }
        }
    };
    if (!is_timed) {
        render(BLOCKS_PER_SECOND);
        return std::fwrite(samples.data(), sizeof(float), RATE_HZ, stdout) != RATE_HZ;
    }
    render(BLOCKS_PER_SECOND / 10);
    const std::clock_t start = std::clock();
    render(BLOCKS_PER_SECOND);
    std::printf("%.6f\n", static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
    // Using the sound keeps the compiler from dropping it, and shows that the strings still ring.
    return samples.back() == 0.0f;
}

int main(int count, char** words) {
    // Flushes denormal numbers to zero, as a host does.
    AVOIDDENORMALS;
    stk::Stk::setSampleRate(RATE_HZ);
    if (count < 4) {
        return 2;
    }
    const std::string name = words[1];
    const bool is_timed = std::string(words[2]) == "time";
    std::vector<int> keys(count - 3);
    std::transform(words + 3, words + count, keys.begin(), std::atoi);
    return name == "Plucked"    ? play<StkVoice<stk::Plucked>>(is_timed, keys)
           : name == "StifKarp" ? play<StkVoice<stk::StifKarp>>(is_timed, keys)
           : name == "pm.ks"    ? play<FaustVoice>(is_timed, keys)
                                : 2;
}
