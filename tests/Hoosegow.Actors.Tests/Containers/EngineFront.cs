using System.Collections.Concurrent;
using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Text;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Tests;

/// <summary>Another way in to the tests' engine, which must be on a unix socket.</summary>
internal sealed class EngineFront : IDisposable
{
    private readonly Socket _listener;
    private readonly ConcurrentBag<Socket> _connections = [];

    public EngineFront(EndPoint address, TestCertificates? authority)
    {
        _listener = new Socket(address.AddressFamily, SocketType.Stream, ProtocolType.Unspecified);
        _listener.Bind(address);
        _listener.Listen();
        using var folder = new TempFolder();
        var files = authority is null ? null : TlsFiles.Load(authority.WriteTo(folder.Path));
        var tls = files is null
            ? null
            : new SslServerAuthenticationOptions
            {
                ServerCertificate = files.Own,
                ClientCertificateRequired = true,
                RemoteCertificateValidationCallback = (_, certificate, chain, _) => files.Trusts(certificate, chain),
            };
        _ = Task.Run(async () =>
        {
            while (true)
            {
                _ = ServeAsync(await _listener.AcceptAsync(), tls);
            }
        });
    }

    public EndPoint Address => _listener.LocalEndPoint!;

    /// <summary>A flag that the engine's answers then lack, as if it had said false.</summary>
    public string? Withholds { get; init; }

    public void CutConnections() => _connections.ToList().ForEach(connection => connection.Dispose());

    public void Dispose() => _listener.Dispose();

    private async Task ServeAsync(Socket client, SslServerAuthenticationOptions? tls)
    {
        _connections.Add(client);
        await using Stream near = tls is null
            ? new NetworkStream(client, true)
            : new SslStream(new NetworkStream(client, true));
        await ((near as SslStream)?.AuthenticateAsServerAsync(tls!) ?? Task.CompletedTask);
        var engine = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        await engine.ConnectAsync(new UnixDomainSocketEndPoint(TestEngine.Shared.Endpoint.Address.LocalPath));
        await using var far = new NetworkStream(engine, true);
        _connections.Add(engine);
        _ = near.CopyToAsync(far).ContinueWith(_ => engine.Shutdown(SocketShutdown.Send), TaskScheduler.Default);
        var buffer = new byte[64 * 1024];
        while (await far.ReadAsync(buffer) is > 0 and var count)
        {
            // A field under another name is ignored, and the answer keeps its length.
            if (
                Withholds is not null
                && buffer.AsSpan(0, count).IndexOf(Encoding.UTF8.GetBytes($"\"{Withholds}\":true")) is >= 0 and var at
            )
            {
                buffer[at + 1] = (byte)'_';
            }

            await near.WriteAsync(buffer.AsMemory(0, count));
        }
    }
}
