//! The names that people give to columns.

use unicode_normalization::UnicodeNormalization;

use crate::formats::Role;

pub(super) const UNITS: &str = "mm cm g m km mi ft deg degree degrees dd s sec min mins h kg t tons tonnes unit units people persons thousands text";

/// Only this much of a cell is read as a name, since a cell may hold a long text or a polygon.
const MOST_CHARACTERS: usize = 256;

/// How surely a name gives a column a role. The surest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    /// The name is the role's own, such as `id` or `client`.
    Sure,
    /// It is often used for the role, such as `name` or `origin`.
    Usual,
    /// One of its words is, such as `store_lat`.
    Partial,
}

/// A column's name as lower-case words, without accents or units in brackets.
#[derive(Clone, Debug, Default)]
pub(super) struct Words {
    words: Vec<String>,
    joined: String,
}

impl PartialEq for Words {
    fn eq(&self, other: &Self) -> bool {
        self.joined == other.joined
    }
}

/// The sure names of a role, and the usual ones.
fn vocabulary(role: Role) -> (&'static str, &'static str) {
    match role {
        Role::Id => (
            "id identifier",
            "name label nom nombre nome code key city town place location point node client customer site facility \
             store depot zone sector tract area region zip zipcode postcode geoid fips objectid fid",
        ),
        Role::X => ("x xcoord xcoordinate coordx pointx posx xpos utmx easting", "rechtswert"),
        Role::Y => ("y ycoord ycoordinate coordy pointy posy ypos utmy northing", "hochwert"),
        Role::Lat => ("lat latitude", "latitud latitudine breite breitengrad intptlat"),
        Role::Lon => ("lon lng long longitude", "longitud longitudine lange laenge langengrad laengengrad intptlong"),
        Role::Weight => (
            "weight weights w wt demand demands population pop",
            "inhabitants residents poids demande habitants gewicht nachfrage bedarf einwohner peso demanda poblacion",
        ),
        Role::Client => {
            ("client customer patient user demandpoint demandid", "origin orig from source src input start i o")
        }
        Role::Site => (
            "site facility candidate depot warehouse store clinic hospital school supply",
            "destination dest to target dst end j",
        ),
        Role::Cost => (
            "cost distance dist time traveltime duration",
            "costs d dij cij km kilometres kilometers miles metres meters minutes mins seconds length value",
        ),
        Role::From => ("from source u fromnode startnode initnode sourcenode anode fnode node1", "tail src start a"),
        Role::To => ("to target v tonode endnode termnode targetnode bnode tnode node2", "head dst end b"),
        Role::Oneway => ("oneway isoneway", "einbahn"),
        // Only the user's word, or the cells themselves, give a column one of these roles.
        Role::Open | Role::Geometry | Role::OpeningCost => ("", ""),
    }
}

impl Words {
    pub fn new(name: &str) -> Self {
        let (mut spaced, mut depth, mut previous) = (String::new(), 0, ' ');
        for c in name.nfkd().take(MOST_CHARACTERS).filter(|&c| !unicode_normalization::char::is_combining_mark(c)) {
            // Brackets round the whole name are no unit.
            depth += usize::from("([{".contains(c) && !spaced.trim().is_empty());
            if depth > 0 || !c.is_alphanumeric() || c.is_uppercase() && previous.is_lowercase() {
                spaced.push(' ');
            }
            if depth == 0 && c.is_alphanumeric() {
                spaced.extend(c.to_lowercase());
            }
            depth = depth.saturating_sub(usize::from(")]}".contains(c)));
            previous = c;
        }
        let words: Vec<_> = spaced.split_whitespace().map(str::to_owned).collect();
        Self { joined: words.concat(), words }
    }

    pub fn is_empty(&self) -> bool {
        self.joined.is_empty()
    }

    pub fn each(&self) -> impl Iterator<Item = &str> {
        self.words.iter().map(String::as_str)
    }

    pub fn is(&self, names: &str) -> bool {
        names.split(' ').any(|name| name == self.joined)
    }

    pub fn has(&self, names: &str) -> bool {
        names.split(' ').any(|name| self.words.iter().any(|word| word == name))
    }

    pub fn fit(&self, role: Role) -> Option<Fit> {
        let (sure, usual) = Some(vocabulary(role)).filter(|(sure, _)| !sure.is_empty())?;
        // `customer_id` is as good as `customer`, and `demand_kg` as `demand`.
        let stem = match (role, &self.words[..]) {
            (Role::Client | Role::Site | Role::From | Role::To, _) => {
                ["id", "name", "code", "no", "index"].iter().find_map(|ending| self.joined.strip_suffix(ending))
            }
            (Role::Id, _) => None,
            (_, [.., unit]) if UNITS.split(' ').any(|known| known == unit) => self.joined.strip_suffix(unit),
            _ => None,
        };
        let is = |names: &str| self.is(names) || names.split(' ').any(|name| Some(name) == stem);
        if is(sure) {
            return Some(Fit::Sure);
        }
        if is(usual) {
            return Some(Fit::Usual);
        }
        // `clinic_7` is a label in a matrix, not a role.
        let is_numbered = self.joined.ends_with(|c: char| c.is_ascii_digit());
        let is_partial = match role {
            Role::Id => self.words.last().is_some_and(|last| ["id", "name", "code"].contains(&last.as_str())),
            Role::X | Role::Y | Role::Lat => self.has(sure),
            Role::Lon => self.has("lon lng longitude") || self.words.last().is_some_and(|last| last == "long"),
            Role::Cost => !is_numbered && (self.has(sure) || self.has("km miles minutes")),
            _ => false,
        };
        is_partial.then_some(Fit::Partial)
    }

    pub fn is_capacity(&self) -> bool {
        self.has("capacity capacities capacite capacidad kapazitat") || self.is("cap")
    }

    pub fn is_total(&self) -> bool {
        self.is("total totals grandtotal sum summe gesamt somme totale")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_accents_spacing_and_units_do_not_hide_a_name() {
        let cases = [
            ("Population (thousands)", Role::Weight, Some(Fit::Sure)),
            ("Demand［t］", Role::Weight, Some(Fit::Sure)),
            ("Población", Role::Weight, Some(Fit::Usual)),
            ("demand_kg", Role::Weight, Some(Fit::Sure)),
            ("population density", Role::Weight, None),
            ("# X-Coord", Role::X, Some(Fit::Sure)),
            ("storeLat", Role::Lat, Some(Fit::Partial)),
            ("Long Beach", Role::Lon, None),
            ("CUSTOMER_ID", Role::Client, Some(Fit::Sure)),
            ("DestinationName", Role::Site, Some(Fit::Usual)),
            ("clinic_7", Role::Site, None),
        ];
        for (name, role, expected) in cases {
            assert_eq!(Words::new(name).fit(role), expected, "{name}");
        }
    }
}
