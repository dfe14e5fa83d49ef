//! Finds the clients, and the sites, that have the same distances as others.

use pmedian_instance::ClientId;

use super::{Client, Key, Per, Problem, Site};

impl Problem<'_> {
    /// For each client, the first client that has the same distance to every site.
    pub(crate) fn first_equal_clients(&self) -> Per<Client, Client> {
        self.instance.costs().first_equal_clients(&self.client_ids()).into_iter().map(Client::new).collect()
    }

    /// For each site, the first site that has the same distance to every client.
    pub(crate) fn first_equal_sites(&self) -> Per<Site, Site> {
        self.instance.costs().first_equal_sites(&self.client_ids(), &self.sites).into_iter().map(Site::new).collect()
    }

    fn client_ids(&self) -> Vec<ClientId> {
        self.clients.iter().map(|demand| demand.id).collect()
    }
}
