using System.Collections.Concurrent;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;
using ContainerSpec = Hoosegow.Actors.Engines.ContainerSpec;

namespace Hoosegow.Actors.Docker;

/// <summary>One sandbox's use of a Docker or Podman engine. It knows which of the engine's containers are its own.</summary>
internal sealed class DockerEngine : IEngine
{
    private readonly HoosegowOptions _options;
    private readonly Lazy<DockerApi> _api;
    private readonly Owner _owner = Owner.ForThisProcess();
    private readonly Reaper _reaper;
    private readonly CancellationTokenSource _closing = new();
    private readonly Lazy<Task> _closed;

    // By number, and entered before the engine is asked, so that the reaper never takes a new container for a stray.
    private readonly ConcurrentDictionary<long, Task<DockerContainer>> _containers = new();
    private Task _preparation = Task.CompletedTask;
    private EngineFacts? _facts;
    private long _lastNumber;

    public DockerEngine(HoosegowOptions options, Func<string, string?>? environment = null)
    {
        _options = options;
        _api = new(
            () =>
                new DockerApi(
                    DockerEndpoint.Find(options.Engine, environment ?? Environment.GetEnvironmentVariable),
                    options.Engine.Timeout
                ),
            LazyThreadSafetyMode.PublicationOnly
        );
        _reaper = new Reaper(_owner, _containers.ContainsKey, (number, name) =>
            _containers.GetValueOrDefault(number) is { IsCompletedSuccessfully: true } created
                ? created.Result.RenameAsync(name)
                : Task.CompletedTask
        );
        _closed = new(() => Task.Run(RemoveEverythingAsync));
    }

    public async Task<EngineFacts> DescribeAsync()
    {
        var api = _api.Value;
        var info = await api.SendAsync("describe itself", (client, token) => client.System.GetSystemInfoAsync(token));
        var version = await api.SendAsync("tell its version", (client, token) => client.System.GetVersionAsync(token));
        return _facts = EngineFacts.From(api.Endpoint, info, version);
    }

    public Task<InmateImage> PrepareAsync(Progress progress)
    {
        var preparation = RunAsync();
        _preparation = preparation;
        return preparation;

        async Task<InmateImage> RunAsync()
        {
            var facts = await DescribeAsync();
            if (facts.Objection(_options) is { } objection)
            {
                throw new EngineException(objection);
            }

            await _reaper.SweepAsync(_api.Value);
            return await Images(facts, progress).GetAsync(_options.Inmate, _options.Image);
        }
    }

    public ImageProvider Images(EngineFacts facts, Progress progress) =>
        new(
            new DockerImages(_api.Value, _options.Images, progress, _closing.Token),
            _options.Images,
            facts.Architecture,
            progress,
            _closing.Token
        );

    public async Task<IContainer> CreateAsync(InmateImage image, ContainerSpec spec)
    {
        var number = Interlocked.Increment(ref _lastNumber);
        var creation = new TaskCompletionSource<DockerContainer>(TaskCreationOptions.RunContinuationsAsynchronously);
        _containers[number] = creation.Task;
        try
        {
            if (_closing.IsCancellationRequested)
            {
                throw new EngineException("The sandbox is shutting down.");
            }

            var request = ContainerSettings.For(_options, image, spec, _facts!.IsPodman);
            _owner.Mark(request, number);
            var created = await _api.Value.SendAsync(
                "create a container",
                (client, token) => client.Containers.CreateContainerAsync(request, token),
                _options.Pool.StartTimeout
            );
            var container = new DockerContainer(
                _api.Value,
                created.ID,
                spec.Tty,
                _facts.IsPodman,
                _options.Pool.StartTimeout,
                () => _containers.TryRemove(number, out _)
            );
            creation.SetResult(container);
            return container;
        }
        catch (Exception e)
        {
            _containers.TryRemove(number, out _);
            creation.SetCanceled();
            if (
                e is RefusalException { IsNotFound: true }
                && e.Message.Contains("image", StringComparison.OrdinalIgnoreCase)
            )
            {
                throw new ImageMissingException(e.Message);
            }

            throw;
        }
    }

    public async Task PatrolAsync()
    {
        await _api.Value.SendAsync("answer", (client, token) => client.System.PingAsync(token));
        await _reaper.SweepAsync(_api.Value);
    }

    public Task CloseAsync() => _closed.Value;

    private async Task RemoveEverythingAsync()
    {
        await _closing.CancelAsync();
        await Task.WhenAll([
                _preparation,
                .. _containers.Values.Select(async creation => await (await creation).RemoveAsync()),
            ])
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (_lastNumber > 0)
        {
            await _reaper.SweepAsync(_api.Value);
        }
    }
}

/// <summary>What an engine says about itself.</summary>
/// <param name="Address">Where it is.</param>
/// <param name="Description">Its version, platform and control group version.</param>
/// <param name="Architecture">As in a .NET runtime identifier.</param>
/// <param name="IsLinux">Whether it runs Linux containers.</param>
/// <param name="IsPodman">Podman differs in its default ulimits and in what it reports.</param>
/// <param name="Unenforced">The limits that it says it cannot enforce.</param>
/// <param name="Runtimes">Its OCI runtimes.</param>
internal sealed record EngineFacts(
    string Address,
    string Description,
    string Architecture,
    bool IsLinux,
    bool IsPodman,
    string[] Unenforced,
    string[] Runtimes
)
{
    public static EngineFacts From(DockerEndpoint endpoint, SystemInfoResponse info, VersionResponse version)
    {
        var isPodman =
            version.Components?.Any(component => component.Name.Contains("Podman", StringComparison.Ordinal)) == true;
        (string Name, bool Holds)[] limits =
        [
            ("memory", info.MemoryLimit),
            ("swap", info.SwapLimit),
            ("CPU", info.CPUCfsQuota || isPodman), // Podman does not fill in this field under cgroup v2.
            ("pids", info.PidsLimit),
            (
                "seccomp",
                info.SecurityOptions?.Any(option =>
                    option.Contains("seccomp", StringComparison.Ordinal)
                    && !option.Contains("unconfined", StringComparison.Ordinal)
                ) == true
            ),
        ];
        return new EngineFacts(
            endpoint.ToString(),
            $"{(isPodman ? "Podman" : "Docker")} {version.Version}, {version.Os}/{version.Arch}, cgroup v{info.CgroupVersion ?? "1"}",
            version.Arch == "amd64" ? "x64" : version.Arch,
            version.Os == "linux",
            isPodman,
            [.. limits.Where(limit => !limit.Holds).Select(limit => limit.Name)],
            [.. info.Runtimes?.Keys ?? []]
        );
    }

    public string? Objection(HoosegowOptions options) =>
        !IsLinux ? $"The engine at {Address} does not run Linux containers. Switch it to Linux containers."
        : Unenforced.Length > 0 && !options.Engine.AcceptUnenforcedLimits
            ? $"The engine at {Address} says that it cannot enforce these limits: {string.Join(", ", Unenforced)}. "
                + "Enable them in its kernel and control groups, or set engine.accept-unenforced-limits to run without them."
        : options.Container.Runtime is { } runtime
        && !runtime.Contains('.', StringComparison.Ordinal)
        && !Runtimes.Contains(runtime)
            ? $"The engine at {Address} has no runtime '{runtime}'. It has: {string.Join(", ", Runtimes)}."
        : null;
}
