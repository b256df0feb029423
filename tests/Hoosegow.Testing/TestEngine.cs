using System.Collections.Concurrent;
using Docker.DotNet;
using Docker.DotNet.Models;
using Hoosegow.Actors;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Images;
using Hoosegow.Actors.Launch;

namespace Hoosegow.Testing;

internal enum Inmate
{
    CSharp,
    Aot,
    Python,
    OrdinaryPython,
    PythonSample,
    CSharpSample,
    Shell,
}

/// <summary>An engine as the tests see it, with the test inmates built on demand. No test pulls from a public registry.</summary>
internal class TestEngine(string? host)
{
    private readonly ConcurrentDictionary<Inmate, Task<string>> _images = new();

    /// <summary>The one that DOCKER_HOST or the usual socket offers.</summary>
    public static TestEngine Shared { get; } =
        new(host: null) { Runtime = Environment.GetEnvironmentVariable("HOOSEGOW_TEST_RUNTIME") };

    /// <summary>What the tests' containers run on, such as <c>runsc</c>. Null for the engine's default.</summary>
    public string? Runtime { get; private init; }

    public bool IsGVisor => Runtime == "runsc";

    public string? Host => host;

    public DockerEndpoint Endpoint => DockerEndpoint.Find(Options(_ => { }).Engine, Environment.GetEnvironmentVariable);

    public DockerClient Client => field ??= Endpoint.Connect();

    public static string FolderOf(Inmate inmate) =>
        Repository.At(
            inmate switch
            {
                Inmate.CSharp => "tests/inmates/csharp",
                Inmate.Aot => "tests/inmates/aot",
                Inmate.Python => "tests/inmates/python",
                Inmate.OrdinaryPython => "tests/inmates/ordinary",
                Inmate.PythonSample => "samples/python",
                _ => "samples/csharp",
            }
        );

    /// <summary>Chooses its runtime, and stretches the default timeouts by as much as it is slower than usual.</summary>
    public void Adapt(HoosegowOptions options)
    {
        options.Container.Runtime = Runtime;
        options.Engine.Timeout *= Eventually.Slowness;
        options.Limits.Timeout *= Eventually.Slowness;
        options.Pool.QueueTimeout *= Eventually.Slowness;
        options.Pool.StartTimeout *= Eventually.Slowness;
    }

    public Task<string> ImageAsync(Inmate inmate) => _images.GetOrAdd(inmate, async _ =>
        {
            if (inmate != Inmate.Shell)
            {
                return await BuildAsync(FolderOf(inmate));
            }

            var engine = new DockerEngine(Options(_ => { }));
            return (await engine.Images(await engine.DescribeAsync(), (_, _) => { }).GetShellAsync()).Name;
        });

    public async Task<string> BuildAsync(
        string folder,
        List<string>? progress = null,
        Action<HoosegowOptions>? configure = null
    )
    {
        var engine = new DockerEngine(
            Options(options =>
            {
                (options.Inmate, options.Image, options.Images.BaseImage) = (folder, null, ImageProvider.HostBase);
                configure?.Invoke(options);
            })
        );
        return (await engine.PrepareAsync((line, _) => progress?.Add(line))).Name;
    }

    public async Task<List<ContainerListResponse>> ContainersAsync(string label) =>
        [
            .. await Client.Containers.ListContainersAsync(
                new ContainersListParameters
                {
                    All = true,
                    Filters = new Dictionary<string, IDictionary<string, bool>>
                    {
                        ["label"] = new Dictionary<string, bool> { [label] = true },
                    },
                }
            ),
        ];

    public async Task<int> CountContainersAsync(string label) => (await ContainersAsync(label)).Count;

    public async Task RemoveContainersAsync(string label)
    {
        var api = new DockerApi(Endpoint, Eventually.Patience);
        await Task.WhenAll(
            (await ContainersAsync(label)).Select(container => DockerContainer.TryRemoveAsync(api, container.ID))
        );
    }

    public Task RemoveImageAsync(string name) =>
        Client.Images.DeleteImageAsync(name, new ImageDeleteParameters { Force = true });

    private HoosegowOptions Options(Action<HoosegowOptions> configure) =>
        CheckedOptions.Create(options =>
        {
            (options.Image, options.Engine.Host) = ("none", host);
            options.Engine.Timeout *= Eventually.Slowness;
            configure(options);
        });
}
