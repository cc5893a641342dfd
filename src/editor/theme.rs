//! Colours, type and spacing: dark wood, ivory and brass.

use std::sync::Arc;

use egui::epaint::text::VariationCoords;
use egui::style::{ScrollStyle, WidgetVisuals};
use egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, FontTweak,
    Margin, Shadow, Stroke, Style, TextStyle, Theme, Visuals, vec2,
};

/// The window behind everything.
pub const BACKGROUND: Color32 = Color32::from_rgb(0x18, 0x13, 0x10);
/// A card of controls.
pub const CARD: Color32 = Color32::from_rgb(0x24, 0x1d, 0x18);
/// A display or a field, set into the surface.
pub const WELL: Color32 = Color32::from_rgb(0x0f, 0x0c, 0x0a);
/// A button or a knob, standing out of the surface.
pub const RAISED: Color32 = Color32::from_rgb(0x38, 0x2e, 0x26);
/// A raised thing under the pointer.
pub const HOVERED: Color32 = Color32::from_rgb(0x48, 0x3b, 0x30);
/// Borders and grid lines.
pub const LINE: Color32 = Color32::from_rgb(0x36, 0x2c, 0x24);
/// Values and names.
pub const TEXT: Color32 = Color32::from_rgb(0xf2, 0xe8, 0xd8);
/// Captions and explanations.
pub const MUTED: Color32 = Color32::from_rgb(0xb8, 0xa9, 0x94);
/// Scales and ornaments.
pub const FAINT: Color32 = Color32::from_rgb(0x96, 0x88, 0x75);
/// What sounds, is on or is chosen.
pub const BRASS: Color32 = Color32::from_rgb(0xea, 0xa8, 0x50);
/// What a MIDI controller does.
pub const VERDIGRIS: Color32 = Color32::from_rgb(0x7c, 0xc8, 0xb4);
/// Errors and clipping.
pub const ALERT: Color32 = Color32::from_rgb(0xf2, 0x86, 0x72);

/// The space between cards.
pub const GAP: f32 = 10.0;
/// The rounding of cards and displays.
pub const CARD_RADIUS: u8 = 8;
/// The rounding of buttons and fields.
pub const BUTTON_RADIUS: u8 = 5;
/// The height of buttons and fields.
pub const BUTTON_HEIGHT: f32 = 26.0;
/// The opacity of a control that has no effect at present.
pub const DIMMED: f32 = 0.42;

static INTER: &[u8] = ttf_inter::REGULAR;
const STRONG: &str = "strong";

/// The text face at a size.
pub fn regular(size: f32) -> FontId {
    FontId::proportional(size)
}

/// The heavier face at a size.
pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

/// Gives a context the editor's type and style. Call it before the first frame.
pub fn install(context: &Context) {
    context.set_fonts(fonts());
    context.set_theme(Theme::Dark);
    context.all_styles_mut(restyle);
    // The window's size sets the zoom.
    context.options_mut(|options| options.zoom_with_keyboard = false);
}

fn fonts() -> FontDefinitions {
    let mut fonts = FontDefinitions::empty();
    for (family, weight) in [
        (FontFamily::Proportional, 440_u16),
        (FontFamily::Monospace, 440),
        (FontFamily::Name(STRONG.into()), 620),
    ] {
        let face = FontData::from_static(INTER).tweak(FontTweak {
            coords: VariationCoords::new([(b"wght", f32::from(weight))]),
            ..FontTweak::default()
        });
        let name = format!("Inter {weight}");
        fonts.font_data.insert(name.clone(), Arc::new(face));
        fonts.families.insert(family, vec![name]);
    }
    fonts
}

fn restyle(style: &mut Style) {
    style.text_styles = [
        (TextStyle::Small, regular(11.0)),
        (TextStyle::Body, regular(13.0)),
        (TextStyle::Button, regular(13.0)),
        (TextStyle::Monospace, regular(13.0)),
        (TextStyle::Heading, strong(16.0)),
    ]
    .into();
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.6;
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(8.0, 6.0);
    spacing.button_padding = vec2(12.0, 4.0);
    spacing.interact_size.y = BUTTON_HEIGHT;
    spacing.menu_margin = Margin::same(8);
    spacing.window_margin = Margin::same(18);
    spacing.tooltip_width = 280.0;
    spacing.scroll = ScrollStyle {
        bar_width: 6.0,
        ..ScrollStyle::solid()
    };
    style.visuals = visuals();
}

fn visuals() -> Visuals {
    let widget = |fill, text| WidgetVisuals {
        bg_fill: fill,
        weak_bg_fill: fill,
        bg_stroke: Stroke::new(1.0, LINE),
        corner_radius: CornerRadius::same(BUTTON_RADIUS),
        fg_stroke: Stroke::new(1.0, text),
        expansion: 0.0,
    };
    let shadow = Shadow {
        offset: [0, 6],
        blur: 22,
        spread: 0,
        color: Color32::from_black_alpha(150),
    };
    let mut visuals = Visuals {
        weak_text_color: Some(FAINT),
        hyperlink_color: BRASS,
        faint_bg_color: CARD,
        extreme_bg_color: WELL,
        warn_fg_color: BRASS,
        error_fg_color: ALERT,
        window_corner_radius: CornerRadius::same(CARD_RADIUS),
        menu_corner_radius: CornerRadius::same(CARD_RADIUS),
        window_shadow: shadow,
        popup_shadow: shadow,
        window_fill: CARD,
        window_stroke: Stroke::new(1.0, HOVERED),
        panel_fill: BACKGROUND,
        disabled_alpha: DIMMED,
        ..Visuals::dark()
    };
    visuals.widgets.noninteractive = widget(CARD, MUTED);
    visuals.widgets.inactive = widget(HOVERED, TEXT);
    visuals.widgets.hovered = widget(HOVERED, TEXT);
    visuals.widgets.active = widget(HOVERED, TEXT);
    visuals.widgets.open = widget(HOVERED, TEXT);
    visuals.selection.bg_fill = BRASS.gamma_multiply(0.3);
    visuals.selection.stroke = Stroke::new(1.0, BRASS);
    visuals.text_cursor.stroke = Stroke::new(1.5, BRASS);
    // A blinking cursor would keep an idle editor painting.
    visuals.text_cursor.blink = false;
    visuals
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The contrast ratio as WCAG 2 defines it.
    fn contrast(a: Color32, b: Color32) -> f32 {
        let [a, b] = [a, b].map(|color| {
            let linear = egui::Rgba::from(color);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b() + 0.05
        });
        a.max(b) / a.min(b)
    }

    #[test]
    fn every_text_colour_is_legible_on_every_surface() {
        for text in [TEXT, MUTED, FAINT, BRASS, VERDIGRIS, ALERT] {
            for surface in [BACKGROUND, CARD, WELL] {
                assert!(contrast(text, surface) >= 4.5, "{text:?} on {surface:?}");
            }
        }
        assert!(contrast(TEXT, HOVERED) >= 4.5);
    }
}
