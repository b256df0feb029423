using System.Net.Http.Json;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json;

namespace Hoosegow.Testing;

/// <summary>
/// A real <c>hoosegow serve</c> process on loopback, which can be stopped and started again at the same addresses.
/// </summary>
internal sealed class TestNode(
    string[] arguments,
    Dictionary<string, string?>? environment = null,
    string[]? wrapper = null
) : IAsyncDisposable
{
    /// <summary>
    /// Membership changes as fast as a loaded machine allows. Failure detection keeps Akka's defaults.
    /// </summary>
    public const string FastCluster = """
        akka.cluster {
          gossip-interval = 200ms, leader-actions-interval = 200ms, periodic-tasks-initial-delay = 100ms
          seed-node-timeout = 1s, retry-unsuccessful-join-after = 2s
          split-brain-resolver { stable-after = 3s, down-all-when-unstable = off }
        }
        akka.remote.retry-gate-closed-for = 500ms
        """;

    private readonly string _label = $"hoosegow.test.{Guid.NewGuid():N}";
    private readonly int _port = TestProcess.FreePort();

    /// <summary>The command line to run, for a node of another release.</summary>
    public string Cli { get; init; } = Repository.Cli;

    /// <summary>For a node that serves HTTPS: the PEM file of its authority.</summary>
    public string? Authority { get; init; }

    public X509ChainPolicy Trust =>
        new()
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            CustomTrustStore = { X509CertificateLoader.LoadCertificateFromFile(Authority!) },
        };

    /// <summary>The label of its containers, for its other sandboxes to set as <c>test</c> too.</summary>
    public string Label => _label;

    public string Url => $"{(Authority is null ? "http" : "https")}://127.0.0.1:{_port}";

    public HttpClient Http => field ??= Connect(token: null);

    public TestProcess Process { get; private set; } = null!;

    public async Task<TestNode> StartAsync(bool waitUntilReady = true)
    {
        Process = new TestProcess(
            [
                .. wrapper ?? [],
                "dotnet",
                Cli,
                "serve",
                "--listen",
                $"127.0.0.1:{_port}",
                "--set",
                $"container.create-options.Labels.test={_label}",
                .. arguments,
            ],
            environment
        );
        await Eventually.True(async () => IsListening() && (!waitUntilReady || await IsReadyAsync()));
        return this;
    }

    /// <summary>A client with connections of its own.</summary>
    public HttpClient Connect(string? token)
    {
        var handler = new SocketsHttpHandler { UseProxy = false, MaxResponseDrainSize = 0 };
        handler.SslOptions.CertificateChainPolicy = Authority is null ? null : Trust;
        var client = new HttpClient(handler) { BaseAddress = new Uri(Url), Timeout = 2 * Eventually.Patience };
        client.DefaultRequestHeaders.Authorization = token is null ? null : new("Bearer", token);
        return client;
    }

    private bool IsListening() =>
        Process.HasExited
            ? throw new InvalidOperationException($"The node did not start: {Process}")
            : Process.Stdout.Contains("Listening", StringComparison.Ordinal);

    private async Task<bool> IsReadyAsync() => (await Http.GetAsync("/healthz")).IsSuccessStatusCode;

    /// <summary>Sends SIGTERM, and returns the exit code.</summary>
    public async Task<int> StopAsync()
    {
        await Process.SignalAsync("TERM");
        return (await Process.FinishAsync()).ExitCode;
    }

    public Task<JsonElement> GetAsync(string path) => Http.GetFromJsonAsync<JsonElement>(path);

    public Task<HttpResponseMessage> PostAsync(string path, string json) =>
        Http.SendAsync(
            new HttpRequestMessage(HttpMethod.Post, path)
            {
                Content = new StringContent(json, null, "application/json"),
            },
            HttpCompletionOption.ResponseHeadersRead
        );

    public async Task<List<JsonElement>> JobEventsAsync(string id) =>
        [
            .. (await Http.GetStringAsync($"/v1/jobs/{id}/events"))
                .Split('\n', StringSplitOptions.RemoveEmptyEntries)
                .Select(line => JsonElement.Parse(line)),
        ];

    public async Task<int> CountContainersAsync() => (await TestEngine.Shared.ContainersAsync($"test={_label}")).Count;

    public async ValueTask DisposeAsync()
    {
        if (Process is not null)
        {
            await Process.KillAsync();
        }

        await TestEngine.Shared.RemoveContainersAsync($"test={_label}");
    }
}
