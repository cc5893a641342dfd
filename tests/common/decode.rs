//! Reading audio with a decoder that is not the product's own.

use std::path::Path;

use symphonia::core::codecs::audio::AudioDecoderOptions;
use symphonia::core::formats::TrackType;
use symphonia::core::io::MediaSourceStream;

/// The sample rate and the interleaved samples.
pub fn decode(path: &Path) -> (u32, Vec<f32>) {
    let file = Box::new(std::fs::File::open(path).unwrap());
    let stream = MediaSourceStream::new(file, Default::default());
    let probe = symphonia::default::get_probe();
    let format = probe.probe(
        &Default::default(),
        stream,
        Default::default(),
        Default::default(),
    );
    let mut format = format.unwrap();
    let track = format.default_track(TrackType::Audio).unwrap();
    let codec = track
        .codec_params
        .as_ref()
        .unwrap()
        .audio()
        .unwrap()
        .clone();
    let options = AudioDecoderOptions::default().verify(true);
    let codecs = symphonia::default::get_codecs();
    let mut decoder = codecs.make_audio_decoder(&codec, &options).unwrap();
    let (mut samples, mut block) = (Vec::new(), Vec::<f32>::new());
    while let Some(packet) = format.next_packet().unwrap() {
        decoder
            .decode(&packet)
            .unwrap()
            .copy_to_vec_interleaved(&mut block);
        samples.extend(&block);
    }
    assert_ne!(decoder.finalize().verify_ok, Some(false));
    (codec.sample_rate.unwrap(), samples)
}
