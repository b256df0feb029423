using System.Net;

namespace Hoosegow.Cli.Node;

/// <summary>An address written as HOST:PORT. An IPv6 host keeps its brackets.</summary>
internal sealed record HostAndPort(string Host, int Port)
{
    /// <summary>For an address that has been checked.</summary>
    public static HostAndPort Parse(string address) =>
        TryParse(address) ?? throw new FormatException($"'{address}' is not a HOST:PORT.");

    public static HostAndPort? TryParse(string address)
    {
        var colon = address.LastIndexOf(':');
        if (colon <= 0 || !ushort.TryParse(address.AsSpan(colon + 1), out var port))
        {
            return null;
        }

        var host = address[..colon];
        return Uri.CheckHostName(host) == UriHostNameType.Unknown ? null : new HostAndPort(host, port);
    }

    public static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));
}
