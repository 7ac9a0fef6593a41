//! Fonts, colours and spacing are named here by purpose.

use egui::{
    Color32, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Stroke, TextStyle, Theme, Ui, Visuals, vec2,
};

pub const ROW: f32 = 26.0;
/// A date with its time fits in this width in either language.
pub const TIME_WIDTH: f32 = 152.0;
pub const GAP: f32 = 8.0;
pub const BODY: f32 = 13.5;
pub const TITLE: f32 = 16.0;
pub const FIGURE: f32 = 22.0;
pub const RADIUS: u8 = 5;
/// A chart's grid in this colour is faint on both a light and a dark page.
pub const GRID: Color32 = Color32::from_rgba_premultiplied(45, 48, 52, 90);

const FONTS: [(&str, &[u8]); 4] = [
    ("text", include_bytes!("../../../assets/fonts/Inter-Regular.otf")),
    ("strong", include_bytes!("../../../assets/fonts/Inter-SemiBold.otf")),
    ("mono", include_bytes!("../../../assets/fonts/JetBrainsMono-Regular.ttf")),
    ("icons", include_bytes!("../../../assets/fonts/Phosphor.ttf")),
];

/// Every text colour here has a contrast of at least 4.5 on `page`, `side` and `card`.
pub struct Palette {
    pub text: Color32,
    pub muted: Color32,
    pub accent: Color32,
    pub good: Color32,
    pub warning: Color32,
    pub bad: Color32,
    pub page: Color32,
    pub side: Color32,
    pub card: Color32,
    pub border: Color32,
    /// This fills the one main button of a screen, behind white text.
    pub primary: Color32,
    /// A chart's lines in these colours can be told apart with red-green colour blindness.
    pub series: [Color32; 8],
    /// This fills the unfinished part of a progress bar.
    pub track: Color32,
    control: Color32,
    selected: Color32,
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const LIGHT: Palette = Palette {
    text: rgb(0x1B1F24),
    muted: rgb(0x5A6470),
    accent: rgb(0x0B5CC4),
    good: rgb(0x17733A),
    warning: rgb(0x8F5700),
    bad: rgb(0xBF2222),
    page: rgb(0xFFFFFF),
    side: rgb(0xF1F3F6),
    card: rgb(0xF6F8FA),
    border: rgb(0xCDD3DB),
    primary: rgb(0x1565CE),
    series: [
        rgb(0x0B66C3),
        rgb(0xD55E00),
        rgb(0x00875F),
        rgb(0xB0478C),
        rgb(0x8A6D00),
        rgb(0x5B4BC4),
        rgb(0x008B9E),
        rgb(0x555555),
    ],
    track: rgb(0xE9ECF0),
    control: rgb(0xE6EAEF),
    selected: rgb(0xD2E3FA),
};

const DARK: Palette = Palette {
    text: rgb(0xE4E8ED),
    muted: rgb(0x9EA8B4),
    accent: rgb(0x7DB5FF),
    good: rgb(0x62CC85),
    warning: rgb(0xE8B04B),
    bad: rgb(0xFF8585),
    page: rgb(0x181B20),
    side: rgb(0x21252C),
    card: rgb(0x22272E),
    border: rgb(0x404854),
    primary: rgb(0x2367C7),
    series: [
        rgb(0x56A8F5),
        rgb(0xF5923E),
        rgb(0x3CCB9A),
        rgb(0xE58BC4),
        rgb(0xDCC84A),
        rgb(0xA79BFF),
        rgb(0x4FD0E0),
        rgb(0xBBBBBB),
    ],
    track: rgb(0x2B313A),
    control: rgb(0x323943),
    selected: rgb(0x264470),
};

pub fn palette(ui: &Ui) -> &'static Palette {
    if ui.visuals().dark_mode { &DARK } else { &LIGHT }
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("strong".into()))
}

pub fn install(ctx: &egui::Context) {
    let mut fonts = FontDefinitions::empty();
    fonts.font_data.extend(FONTS.map(|(name, bytes)| (name.to_owned(), FontData::from_static(bytes).into())));
    for (family, first) in
        [(FontFamily::Proportional, "text"), (FontFamily::Monospace, "mono"), (strong(BODY).family, "strong")]
    {
        fonts.families.insert(family, [first, "text", "mono", "icons"].map(str::to_owned).into());
    }
    ctx.set_fonts(fonts);
    ctx.set_visuals_of(Theme::Light, visuals(Visuals::light(), &LIGHT));
    ctx.set_visuals_of(Theme::Dark, visuals(Visuals::dark(), &DARK));
    ctx.all_styles_mut(|style| {
        style.text_styles = [
            (TextStyle::Small, FontId::proportional(11.5)),
            (TextStyle::Body, FontId::proportional(BODY)),
            (TextStyle::Button, FontId::proportional(BODY)),
            (TextStyle::Monospace, FontId::monospace(12.5)),
            (TextStyle::Heading, strong(TITLE)),
        ]
        .into();
        style.spacing.item_spacing = vec2(GAP, 5.0);
        style.spacing.button_padding = vec2(GAP, 3.0);
        style.spacing.interact_size = vec2(24.0, 22.0);
        style.spacing.scroll = egui::style::ScrollStyle { bar_width: 7.0, ..egui::style::ScrollStyle::solid() };
        style.spacing.combo_height = 360.0;
        style.interaction.selectable_labels = false;
    });
}

fn visuals(mut visuals: Visuals, palette: &Palette) -> Visuals {
    visuals.panel_fill = palette.side;
    visuals.window_fill = palette.page;
    visuals.extreme_bg_color = palette.page;
    visuals.faint_bg_color = palette.card;
    visuals.window_stroke = Stroke::new(1.0, palette.border);
    visuals.weak_text_color = Some(palette.muted);
    visuals.hyperlink_color = palette.accent;
    visuals.warn_fg_color = palette.warning;
    visuals.error_fg_color = palette.bad;
    visuals.selection.bg_fill = palette.selected;
    visuals.selection.stroke = Stroke::new(1.0, palette.accent);
    // A blinking cursor would repaint an idle window for ever.
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    for (state, fill, outline) in [
        (&mut widgets.noninteractive, palette.side, palette.border),
        (&mut widgets.inactive, palette.control, palette.border),
        (&mut widgets.hovered, palette.selected, palette.accent),
        (&mut widgets.active, palette.selected, palette.accent),
        (&mut widgets.open, palette.control, palette.accent),
    ] {
        state.bg_fill = fill;
        state.weak_bg_fill = fill;
        state.expansion = 0.0;
        state.bg_stroke = Stroke::new(1.0, outline);
        state.fg_stroke.color = palette.text;
        state.corner_radius = CornerRadius::same(RADIUS - 1);
    }
    // Scroll bars and tick boxes take this, and must stand out from the page.
    widgets.inactive.bg_fill = palette.border;
    visuals
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_readable_in_both_themes() {
        let luminance = |colour: Color32| {
            let linear = egui::Rgba::from(colour);
            0.2126 * linear.r() + 0.7152 * linear.g() + 0.0722 * linear.b() + 0.05
        };
        for palette in [&LIGHT, &DARK] {
            for ink in [palette.text, palette.muted, palette.accent, palette.good, palette.warning, palette.bad] {
                for paper in [palette.page, palette.side, palette.card] {
                    let ratio = luminance(ink) / luminance(paper);
                    assert!(ratio.max(1.0 / ratio) >= 4.5, "{ink:?} on {paper:?}");
                }
            }
        }
    }

    #[test]
    fn the_fonts_cover_every_message_and_profile() {
        let texts = crate::tests::sources(&["i18n", "assets/profiles", "assets/plans", "src/text", "src/ui"]);
        let mut wanted: std::collections::BTreeSet<char> =
            texts.iter().flat_map(|(_, text)| text.chars()).filter(|c| !c.is_control()).collect();
        let escapes = texts
            .iter()
            .filter(|(path, _)| path.ends_with("icons.rs"))
            .flat_map(|(_, text)| text.split("\\u{").skip(1));
        wanted.extend(escapes.map(|rest| char::from_u32(u32::from_str_radix(&rest[..4], 16).unwrap()).unwrap()));
        let ctx = egui::Context::default();
        install(&ctx);
        ctx.run_ui(egui::RawInput::default(), |ui| {
            wanted.retain(|c| !ui.fonts_mut(|fonts| fonts.has_glyph(&FontId::proportional(BODY), *c)));
        })
        .drop_without_applying_deltas();
        assert!(wanted.is_empty(), "no glyphs for {wanted:?}");
    }
}
