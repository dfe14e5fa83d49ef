//! Maps from the instance's numbers (`ClientId`, `SiteId`) to positions in a problem (`Client`, `Site`).

use pmedian_instance::internal::Positions;
use pmedian_instance::{ClientId, SiteId};

use super::{Client, Key, Problem, Site};

impl Problem<'_> {
    /// A function that gives the position of an instance's client in this problem, if it has one.
    pub(crate) fn client_positions(&self) -> impl Fn(ClientId) -> Option<Client> + use<> {
        let positions = Positions::new(self.clients.iter().map(|it| it.id.index()), self.instance.client_count());
        move |id| positions.get(id.index()).map(Client::new)
    }

    /// A function that gives the position of an instance's site in this problem, if it has one.
    pub(crate) fn site_positions(&self) -> impl Fn(SiteId) -> Option<Site> + use<> {
        let positions = Positions::of_sites(&self.sites, self.instance.site_count());
        move |id| positions.get(id.index()).map(Site::new)
    }
}
