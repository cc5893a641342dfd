//! Paints egui's shapes with OpenGL.

use std::sync::Arc;

use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui::{ClippedPrimitive, TexturesDelta};
use egui_glow::{Painter, glow};

use crate::editor::theme;

pub struct Canvas {
    gl: GlContext,
    painter: Painter,
}

impl Canvas {
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let gl = window
            .gl_context()
            .ok_or_else(|| std::io::Error::other("the display offers no OpenGL 3.2"))?;
        let painter = while_current(&gl, || {
            // SAFETY: the context is current, and it is the one that resolves the names.
            let functions = unsafe {
                glow::Context::from_loader_function_cstr(|name| gl.get_proc_address(name))
            };
            Painter::new(Arc::new(functions), "", None, true)
        })??;
        Ok(Self { gl, painter })
    }

    pub fn max_texture_side(&self) -> usize {
        self.painter.max_texture_side()
    }

    pub fn paint(
        &mut self,
        size_px: [u32; 2],
        pixels_per_point: f32,
        primitives: &[ClippedPrimitive],
        textures: &mut TexturesDelta,
    ) -> Result<(), baseview::Error> {
        while_current(&self.gl, || {
            let background = theme::BACKGROUND.to_normalized_gamma_f32();
            self.painter.clear(size_px, background);
            self.painter
                .paint_and_update_textures(size_px, pixels_per_point, primitives, textures);
            self.gl.swap_buffers()
        })?
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        // Without our context current, this would delete the objects of the host or another plugin.
        let _ = while_current(&self.gl, || self.painter.destroy());
    }
}

fn while_current<T>(gl: &GlContext, work: impl FnOnce() -> T) -> Result<T, baseview::Error> {
    // SAFETY: only the window's own thread holds the context, and it is released again below.
    unsafe { gl.make_current()? };
    let result = work();
    // SAFETY: the context was made current above, on this thread.
    unsafe { gl.make_not_current()? };
    Ok(result)
}
