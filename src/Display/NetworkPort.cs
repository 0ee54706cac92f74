using System.Net;
using System.Net.NetworkInformation;
using System.Net.Sockets;

namespace Field.Display;

/// <param name="Address">Null where the port has none.</param>
internal sealed record NetworkPort(string Name, bool IsConnected, IPAddress? Address)
{
    /// <summary>A row for each IPv4 address that another machine could use, wireless ones first, and for each port that has none.</summary>
    public static NetworkPort[] All() =>
    [
        .. from card in NetworkInterface.GetAllNetworkInterfaces()
           where card.NetworkInterfaceType != NetworkInterfaceType.Loopback
           orderby card.NetworkInterfaceType != NetworkInterfaceType.Wireless80211
           from address in card.GetIPProperties().UnicastAddresses.Select(one => one.Address)
               .Where(one => one.AddressFamily == AddressFamily.InterNetwork).DefaultIfEmpty()
           select new NetworkPort(card.Name, card.OperationalStatus != OperationalStatus.Down, address),
    ];

    public string State => !IsConnected ? "not connected"
        : Address is null ? "no address"
        : Address.GetAddressBytes() is [169, 254, ..] ? $"{Address} (link-local)"
        : $"{Address}";
}
