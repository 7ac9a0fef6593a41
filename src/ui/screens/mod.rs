//! This is the table of screens. Each has its own folder, and changes only its own state and the workspace.
//!
//! A screen may call the public functions of another, as long as no two screens call each other.

pub mod archives;
mod calls;
mod captures;
mod checklist;
mod clock;
mod commands;
mod connection;
mod demo_faults;
mod external_changes;
mod help;
mod history;
mod measure;
mod measure_setup;
mod overview;
pub mod parameters;
pub mod plot;
mod project;
mod raw;
mod register_list;
mod replacement;
mod reports;
mod scan;
mod settings;
mod site_run;
mod site_table;
mod start;
mod tree;
mod verify;

use super::shell::Screen;

/// Tabs, menu entries, banners and rows of the side panel appear in this order.
pub fn all() -> Vec<Box<dyn Screen>> {
    vec![
        Box::new(start::StartPage::default()),
        Box::new(project::ProjectScreen::default()),
        Box::new(connection::ConnectionPanel::default()),
        Box::new(scan::Scan::default()),
        Box::new(overview::Overview::default()),
        Box::new(parameters::Parameters::default()),
        Box::new(clock::ACTIONS),
        Box::new(commands::ACTIONS),
        Box::new(settings::SettingsFiles),
        Box::new(register_list::RegisterLists),
        Box::new(reports::ACTIONS),
        Box::new(plot::PlotScreen::default()),
        Box::new(measure::Measure::default()),
        Box::new(archives::Archives::default()),
        Box::new(verify::Verify::default()),
        Box::new(history::History::default()),
        Box::new(checklist::Checklist::default()),
        Box::new(site_table::SiteTable::default()),
        Box::new(replacement::Replacement),
        Box::new(external_changes::ExternalChangeMonitor::default()),
        Box::new(raw::ACTIONS),
        Box::new(calls::Calls),
        Box::new(site_run::SiteRunScreen::default()),
        Box::new(captures::Captures::default()),
        Box::new(tree::Tree::default()),
        Box::new(demo_faults::DemoFaults),
        Box::new(help::ACTIONS),
    ]
}
