//! A choice among named options.

use egui::{Align, Color32, Popup, Response, Role, Ui, WidgetInfo, vec2};

use super::buttons::{Icon, clickable, list_row, surface};
use super::fitted;
use crate::editor::theme;
use crate::editor::widgets::labels::option_name;

/// A longer list goes on in another column, so that all of it is in view.
const ROWS_PER_COLUMN: usize = 12;
const COLUMN_WIDTH: f32 = 150.0;

/// Shows option `chosen` of `options` in `color`. Returns the option that was picked, if one was.
pub fn dropdown(
    ui: &mut Ui,
    name: &str,
    options: &[&str],
    (chosen, color): (usize, Color32),
) -> (Response, Option<usize>) {
    let text = option_name(options.get(chosen).unwrap_or(&""));
    let size = vec2(ui.available_width(), theme::BUTTON_HEIGHT);
    let (rect, response) = clickable(ui, size, Role::ComboBox, name, None);
    response.widget_info(|| WidgetInfo {
        current_text_value: Some(text.clone()),
        ..WidgetInfo::labeled(Role::ComboBox, true, name)
    });
    let type_size = if text.len() > 15 { 11.0 } else { 12.5 };
    let painter = ui.painter();
    painter.rect_filled(rect, theme::BUTTON_RADIUS, surface(&response));
    let inner = rect
        .with_min_x(rect.left() + 9.0)
        .with_max_x(rect.right() - 19.0);
    fitted(
        painter,
        inner,
        Align::Min,
        &text,
        (theme::regular(type_size), color),
    );
    Icon::Down.paint(painter, rect.right_center() - vec2(12.0, 0.0), theme::MUTED);

    let mut picked = None;
    let column_count = options.len().div_ceil(ROWS_PER_COLUMN);
    let menu = Popup::menu(&response).id(response.id.with("options"));
    menu.gap(4.0)
        .accessible_name(format!("{name} options"))
        .show(|ui| {
            ui.set_width(COLUMN_WIDTH * column_count as f32);
            ui.spacing_mut().item_spacing = vec2(4.0, 0.0);
            ui.columns(column_count, |columns| {
                for (index, option) in options.iter().enumerate() {
                    let column = &mut columns[index / ROWS_PER_COLUMN];
                    if list_row(column, &option_name(option), index == chosen).clicked() {
                        picked = Some(index);
                    }
                }
            });
        });
    (response, picked)
}
