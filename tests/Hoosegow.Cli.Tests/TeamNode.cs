using System.Text;

namespace Hoosegow.Cli.Tests;

/// <summary>One node with all that a team would turn on: tokens, HTTPS, jobs, a second sandbox and an interpreter.</summary>
public sealed class TeamNode : IAsyncLifetime, IDisposable
{
    public const string MainToken = "main-s3cret";
    public const string AliceToken = "alice-s3cret";
    public const string BobToken = "bob-s3cret";
    public const string CarolToken = "carol-s3cret";

    private readonly TempFolder _folder = new();
    private readonly TestCertificates _authority = new();

    internal TestNode Node { get; private set; } = null!;

    internal HttpClient Main => field ??= Node.Connect(MainToken);

    internal HttpClient Alice => field ??= Node.Connect(AliceToken);

    internal HttpClient Bob => field ??= Node.Connect(BobToken);

    internal string Certificates => _folder.At("https");

    public async Task InitializeAsync()
    {
        RenewCertificate();

        // As Windows PowerShell's > writes it.
        await File.WriteAllTextAsync(_folder.At("bob.token"), $"{BobToken}\r\n", Encoding.Unicode);
        var image = await TestEngine.Shared.ImageAsync(Inmate.Python);
        Node = new TestNode(
            ["--config", _folder.At("node.conf"), "--interpreter", "python"],
            new() { ["HOOSEGOW_TOKEN"] = MainToken, ["CAROLS_TOKEN"] = CarolToken }
        )
        {
            Authority = Path.Combine(Certificates, "ca.pem"),
        };
        _folder.Write("node.conf", Settings(image, Node.Label));
        await Node.StartAsync();
    }

    public async Task DisposeAsync() => await Node.DisposeAsync();

    public void Dispose() => _folder.Dispose();

    /// <summary>Signed by an intermediate authority, so that a client needs the chain.</summary>
    internal void RenewCertificate() => new TestCertificates(_authority).WriteTo(Certificates, trusting: _authority);

    /// <summary>Runs the command line against this node, which the flag after the first word names.</summary>
    internal Task<TestProcess> CliAsync(string token, string[] words, byte[]? input = null) =>
        TestProcess
            .StartCli(
                [words[0], "--node", Node.Url, .. words[1..]],
                new() { ["HOOSEGOW_TOKEN"] = token, ["HOOSEGOW_CA"] = Node.Authority }
            )
            .FinishAsync(input);

    private static string Settings(string image, string label) =>
        $$"""
            hoosegow { image = "{{image}}", isolation = process, pool.warm = 1 }
            jobs.data = data
            node {
              https { cert = "https/cert.pem", key = "https/key.pem" }
              tokens { alice.token = "{{AliceToken}}", bob.file = "bob.token", carol.variable = CAROLS_TOKEN }
              leases.max = 2
              sandboxes.small {
                image = "{{image}}", isolation = shared, commands = off
                pool { warm = 0, max-concurrent-calls = 1, max-queued-calls = 0 }
                container.create-options.Labels.test = "{{label}}"
              }
              interpreters.python.sandbox {
                images.base-image = host, pool.warm = 0
                container.create-options.Labels.test = "{{label}}"
              }
            }
            """;
}
