using System.Text;
using Docker.DotNet.Models;
using Hoosegow.Actors.Docker;

namespace Hoosegow.Testing;

/// <summary>A private registry on loopback that holds the shell image, which the engine then lacks by that name.</summary>
internal sealed class TestRegistry : IAsyncDisposable
{
    public const string User = "tester";

    /// <summary>Wherever it stands in a header, these runs give the two characters in which kinds of base64 differ.</summary>
    public const string Password = "open:???>>>~~~";

    private const string PasswordHash = "$2y$05$abcdefghijklmnopqrstuusdp2ljmpdySVBpRug6bsrxNBsg2E.Au";

    private readonly TempFolder _folder = new();
    private TestProcess? _process;

    public static string Auth => Convert.ToBase64String(Encoding.UTF8.GetBytes($"{User}:{Password}"));

    public string Server { get; } = $"127.0.0.1:{TestProcess.FreePort()}";

    public string Image => $"{Server}/shell";

    public async Task StartAsync()
    {
        var config = _folder.Write(
            "registry.yml",
            $$"""
            version: 0.1
            storage: { inmemory: {} }
            http: { addr: '{{Server}}' }
            auth: { htpasswd: { realm: test, path: '{{_folder.Write("users", $"{User}:{PasswordHash}\n")}}' } }
            """
        );
        var process = _process = new TestProcess(["docker-registry", "serve", config]);
        await Eventually.True(() => process.Stderr.Contains("listening on", StringComparison.Ordinal));

        var engine = TestEngine.Shared;
        var images = engine.Client.Images;
        var login = new AuthConfig { Username = User, Password = Password };
        await images.TagImageAsync(await engine.ImageAsync(Inmate.Shell), new() { RepositoryName = Image });
        await images.PushImageAsync(Image, new ImagePushParameters(), login, new Relay<JSONMessage>(_ => { }));
        await engine.RemoveImageAsync(Image);
    }

    public async ValueTask DisposeAsync()
    {
        await (_process?.KillAsync() ?? Task.CompletedTask);
        _folder.Dispose();
    }
}
