//! Names a raw path by the resource whose method has that path in the integration's file. The path
//! itself may hold a record's id, and never reaches the trail.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock, Weak};

use culvert_config::Integration;

/// The paths of each integration, as of the last time that its file was loaded.
#[derive(Default)]
pub(crate) struct RawNames(RwLock<HashMap<String, Routes>>);

type Routes = (Weak<Integration>, Vec<Route>);

struct Route {
    resource: String,
    segments: Vec<Segment>,
    /// How much of it is fixed text. `/users/me` says more than `/users/{{id}}`.
    weight: usize,
}

enum Segment {
    Text(String),
    /// What comes before its first variable, and after its last.
    Around(String, String),
}

impl RawNames {
    /// The resource at `path`. There is none if several share it, as with one GraphQL address.
    pub fn resource(&self, integration: &Arc<Integration>, path: &str) -> Option<String> {
        let known = self.0.read().unwrap_or_else(PoisonError::into_inner);
        if let Some((file, routes)) = known.get(&integration.name)
            && file.as_ptr() == Arc::as_ptr(integration)
        {
            return best(routes, path);
        }
        drop(known);
        let routes = routes(integration);
        let resource = best(&routes, path);
        let mut known = self.0.write().unwrap_or_else(PoisonError::into_inner);
        known.insert(integration.name.clone(), (Arc::downgrade(integration), routes));
        resource
    }
}

impl Route {
    fn new(resource: &str, sketch: &str) -> Self {
        let path = sketch.split('?').next().unwrap_or_default().trim_matches('/');
        let segment = |text: &str| match text.split_once('*').zip(text.rsplit_once('*')) {
            Some(((start, _), (_, end))) => Segment::Around(start.to_owned(), end.to_owned()),
            None => Segment::Text(text.to_owned()),
        };
        let weight = path.bytes().filter(|byte| !b"*/".contains(byte)).count();
        Self {
            resource: resource.to_owned(),
            segments: path.split('/').map(segment).collect(),
            weight,
        }
    }

    fn matches(&self, segments: &[&str]) -> bool {
        self.segments.len() == segments.len()
            && self.segments.iter().zip(segments).all(|(own, segment)| match own {
                Segment::Text(text) => text == segment,
                Segment::Around(start, end) => segment.starts_with(start) && segment.ends_with(end),
            })
    }
}

/// The file's routes, heaviest first.
fn routes(integration: &Integration) -> Vec<Route> {
    let named = integration.endpoints.resources.iter().filter(|(name, _)| *name != "*");
    let paths = named.flat_map(|(name, resource)| {
        resource.methods.values().map(move |method| (name, &method.request.path))
    });
    let mut routes: Vec<_> = (paths.filter(|(_, path)| !path.is_absolute()))
        .map(|(name, path)| Route::new(name, &path.sketch()))
        .filter(|route| route.weight > 0)
        .collect();
    routes.sort_by_key(|route| std::cmp::Reverse(route.weight));
    routes
}

fn best(routes: &[Route], path: &str) -> Option<String> {
    let segments: Vec<_> = path.trim_matches('/').splitn(MAX_SEGMENTS, '/').collect();
    let mut matching = routes.iter().filter(|route| route.matches(&segments));
    let first = matching.next()?;
    let is_rival = |other: &Route| other.weight == first.weight && other.resource != first.resource;
    (!matching.any(is_rival)).then(|| first.resource.clone())
}

const MAX_SEGMENTS: usize = 32;
