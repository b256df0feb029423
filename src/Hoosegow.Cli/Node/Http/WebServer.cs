using System.Net;
using System.Net.Security;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Hoosegow.Cli.Node;

/// <summary>Where the node listens, and how much patience it has with a client.</summary>
internal static class WebServer
{
    private const int MaxConnections = 4096;
    private const int SlowestBodyBytesPerSecond = 1024;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    public static void Configure(IWebHostBuilder web, NodeSettings settings)
    {
        web.UseKestrelCore().ConfigureKestrel(kestrel => Configure(kestrel, settings));

        // A request then runs on the pool's thread that read it, and an answer is sent by the one that wrote it.
        web.UseSockets(sockets => sockets.UnsafePreferInlineScheduling = true);
    }

    private static void Configure(KestrelServerOptions kestrel, NodeSettings settings)
    {
        var (host, port) = HostAndPort.Parse(settings.Http.Listen);
        var address = host == "localhost" ? IPAddress.Loopback : IPAddress.Parse(host);
        kestrel.Listen(address, port, listener =>
        {
            if (settings.Certificate is { } certificate)
            {
                UseHttps(listener, certificate);
            }
        });
        kestrel.Limits.MaxRequestBodySize = settings.Http.MaxBody.Bytes;
        kestrel.Limits.MaxConcurrentConnections = MaxConnections;
        kestrel.Limits.RequestHeadersTimeout = Patience;
        kestrel.Limits.MinRequestBodyDataRate = new MinDataRate(SlowestBodyBytesPerSecond, gracePeriod: Patience);
        kestrel.AddServerHeader = false;
    }

    private static void UseHttps(ListenOptions listener, ServerCertificate certificate)
    {
        var log = listener.ApplicationServices.GetRequiredService<ILogger<ServerCertificate>>();
        var handshake = new TlsHandshakeCallbackOptions
        {
            HandshakeTimeout = Patience,
            OnConnection = _ =>
                new(new SslServerAuthenticationOptions { ServerCertificateContext = certificate.Current(log) }),
        };
        listener.UseHttps(handshake);
    }
}
