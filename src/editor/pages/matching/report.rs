//! What was measured in one recording.

use egui::{Label, RichText, Ui};

use crate::editor::widgets::labels;
use crate::editor::{theme, widgets};
use crate::fit::NoteMatch;
use crate::patch::Parameter;

const ROWS: [(&str, &str); 5] = [
    (
        "Pitch",
        "The recording's pitch. The match plays in tune all the same",
    ),
    ("Velocity", "The velocity that plays this note"),
    (
        "Decay",
        "The time in which the recording's fundamental falls 60 dB",
    ),
    (
        "Stiffness",
        "How far the recording's partials are stretched",
    ),
    (
        "Distance",
        "The mean difference between the two spectrograms. Less is nearer",
    ),
];
const VALUE_LEFT: f32 = 74.0;

fn values(
    NoteMatch {
        report, velocity, ..
    }: &NoteMatch,
) -> [String; 5] {
    let cents = format!("{:+.0}", report.cents.round() + 0.0).replace('-', "−");
    let key = labels::key_name(report.key);
    [
        format!("{:.1} Hz, {key} {cents} ct", report.pitch_hz),
        velocity.to_string(),
        labels::value(Parameter::Decay, report.decay_seconds),
        labels::value(Parameter::Stiffness, report.stiffness),
        format!("{:.1} dB", report.distance_db),
    ]
}

pub(super) fn show(ui: &mut Ui, note: Option<&NoteMatch>) {
    let (values, color) = match note {
        Some(note) => (values(note), theme::TEXT),
        None => (ROWS.map(|_| "–".to_owned()), theme::FAINT),
    };
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().interact_size.y = 19.0;
    for ((name, help), value) in ROWS.into_iter().zip(values) {
        ui.horizontal(|ui| {
            let start = ui.cursor().left();
            ui.add_space(2.0);
            ui.label(RichText::new(name).size(12.5)).on_hover_text(help);
            ui.add_space(start + VALUE_LEFT - ui.cursor().left());
            ui.label(RichText::new(value).color(color));
        });
    }
    ui.add_space(6.0);
    let Some(note) = note else {
        widgets::note(
            ui,
            "The match becomes the present sound, with Decay and Tuning still yours to turn.",
        );
        return;
    };
    let remarks: Vec<_> = (note.recorded.recording.remarks.iter())
        .map(|it| labels::sentence(&it.to_string()))
        .collect();
    let mut job = egui::text::LayoutJob::simple(
        remarks.join(" "),
        theme::regular(11.5),
        theme::ALERT,
        ui.available_width(),
    );
    job.wrap.max_rows = 3;
    ui.add(Label::new(ui.painter().layout_job(job)));
}
