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

    public string Host => $"tcp://{Address}";

    /// <summary>Texts to replace on the way to the engine.</summary>
    public Edit[] RequestEdits { get; set; } = [];

    /// <summary>Texts to replace on the way back.</summary>
    public Edit[] AnswerEdits { get; set; } = [];

    public Task AnswersWaitFor { get; set; } = Task.CompletedTask;

    /// <summary>The start of what came first on each connection.</summary>
    public ConcurrentQueue<string> Requests { get; } = new();

    public ConcurrentQueue<string> Answers { get; } = new();

    public static EngineFront OnLoopback() => new(new IPEndPoint(IPAddress.Loopback, 0), authority: null);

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
        _ = PassAsync(near, far, RequestEdits, Requests)
            .ContinueWith(_ => engine.Shutdown(SocketShutdown.Send), TaskScheduler.Default);
        await AnswersWaitFor;
        await PassAsync(far, near, AnswerEdits, Answers);
    }

    private static async Task PassAsync(Stream from, Stream to, Edit[] edits, ConcurrentQueue<string> heads)
    {
        var buffer = new byte[64 * 1024];
        for (var isFirst = true; await from.ReadAsync(buffer) is > 0 and var count; isFirst = false)
        {
            if (isFirst)
            {
                heads.Enqueue(Encoding.ASCII.GetString(buffer, 0, Math.Min(count, 1024)));
            }

            Array.ForEach(edits, edit => edit.ApplyTo(buffer.AsSpan(0, count)));
            await to.WriteAsync(buffer.AsMemory(0, count));
        }
    }

    /// <summary>The two texts have the same length, so that a message keeps its own.</summary>
    internal sealed record Edit(string From, string To)
    {
        /// <summary>Renames the JSON fields whose names start so. The reader then ignores them.</summary>
        public static Edit Hide(string field) => new($"\"{field}", $"\"_{field[1..]}");

        public void ApplyTo(Span<byte> bytes)
        {
            while (bytes.IndexOf(Encoding.UTF8.GetBytes(From)) is >= 0 and var at)
            {
                Encoding.UTF8.GetBytes(To).CopyTo(bytes.Slice(at, From.Length));
            }
        }
    }
}
