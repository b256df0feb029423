using System.Collections.Concurrent;
using Docker.DotNet.Models;
using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;
using ContainerSpec = Hoosegow.Actors.Engines.ContainerSpec;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// One sandbox's use of a Docker or Podman engine. It takes the engine's word for nothing: a limit that the engine
/// disclaims is probed, and the first container after each preparation is compared with the request for it.
/// </summary>
internal sealed class DockerEngine : IEngine
{
    private readonly HoosegowOptions _options;
    private readonly HostPlatform _platform;
    private readonly DockerConfig _config;
    private readonly Lazy<DockerApi> _api;
    private readonly OwnContainers _containers;
    private readonly Reaper _reaper;
    private readonly CancellationTokenSource _closing = new();
    private readonly Lazy<Task> _closed;
    private Task _preparation = Task.CompletedTask;
    private Acquaintance? _known;

    public DockerEngine(
        HoosegowOptions options,
        Func<string, string?>? environment = null,
        HostPlatform? platform = null
    )
    {
        environment ??= Environment.GetEnvironmentVariable;
        _options = options;
        _platform = platform ?? HostPlatform.Current;
        _config = new DockerConfig(environment);
        _containers = new OwnContainers(Owner.ForThisProcess(_platform.Processes), options.Pool.StartTimeout);
        _reaper = new Reaper(_containers, _platform.Processes);
        _closed = new Lazy<Task>(() => Task.Run(RemoveEverythingAsync));

        // A failure to find the engine is not remembered, so that the next preparation looks again.
        _api = new Lazy<DockerApi>(
            () => new DockerApi(DockerEndpoint.Find(options.Engine, environment, _platform), options.Engine.Timeout),
            LazyThreadSafetyMode.PublicationOnly
        );
    }

    private DockerApi Api => _api.Value;

    private Acquaintance Known => _known ?? throw new InvalidOperationException("The engine has not been prepared.");

    public Task<InmateImage> PrepareAsync(Progress progress)
    {
        var preparation = CheckEngineAndGetImageAsync(progress);
        _preparation = preparation;
        return preparation;
    }

    public async Task<InmateImage> AddWardenAsync(InmateImage image, Progress progress)
    {
        var derived = Known.WithWarden;
        var adding = derived.GetOrAdd(image.Id, _ => new(() => DeriveAsync(image, progress)));
        try
        {
            return await adding.Value;
        }
        catch (Exception e) when (e is not NoWardenException)
        {
            derived.TryRemove(KeyValuePair.Create(image.Id, adding));
            throw;
        }
    }

    public async Task<IContainer> CreateAsync(InmateImage image, ContainerSpec spec)
    {
        var known = Known;
        var container = await known.Furnisher.CreateAsync(NewRequest);
        if (!known.HasPassedAudit)
        {
            await AuditAsync(container, NewRequest(), known.Facts);
            known.HasPassedAudit = true;
        }

        return container;

        CreateContainerParameters NewRequest() => ContainerSettings.For(_options, image, spec, known.Facts);
    }

    public async Task PatrolAsync()
    {
        await Api.SendAsync("answer", (client, token) => client.System.PingAsync(token));
        await _reaper.SweepAsync(Api);
    }

    public Task CloseAsync() => _closed.Value;

    public async Task<EngineFacts> DescribeAsync()
    {
        // Side by side, because the engine starts other programs to answer each.
        var info = Api.SendAsync("describe itself", (client, token) => client.System.GetSystemInfoAsync(token));
        var version = Api.SendAsync("tell its version", (client, token) => client.System.GetVersionAsync(token));
        return EngineFacts.From(Api.Endpoint, await info, await version);
    }

    public ImageProvider Images(EngineFacts facts, Progress progress)
    {
        var logins = new DockerLogins(_options.Images.Registries, _config, progress, _closing.Token);
        var store = new DockerImages(Api, facts, logins, _options.Images.BuildTimeout, progress, _closing.Token);
        return new ImageProvider(store, _options.Images, _platform, facts.Architecture, progress, _closing.Token);
    }

    public OldImages OldImages() => new(Api);

    /// <summary>The limits that hold in a container with this sandbox's options.</summary>
    public async Task<HashSet<Protection>> ProbeLimitsAsync(EngineFacts facts, Progress progress)
    {
        // A shell of our own, since the sandbox's image may have none, or one that lies.
        var shell = await Images(facts, progress).GetShellAsync();
        var spec = new ContainerSpec(Isolation.Container, _options.Limits.Memory, LimitProbe.Command);
        var request = ContainerSettings.For(_options, shell, spec, facts);

        // Raw options may name the inmate's entry point, and a runtime with its own kernel hides the control groups.
        request.Entrypoint = [.. LimitProbe.Command];
        request.Cmd = [];
        request.User = "65534:65534";
        request.HostConfig.Runtime = null;

        var container = await _containers.CreateAsync(Api, facts, request);
        return await LimitProbe.RunAsync(container, _options.Limits, _options.Pool.StartTimeout);
    }

    private async Task<InmateImage> CheckEngineAndGetImageAsync(Progress progress)
    {
        var facts = await DescribeAsync();
        if (facts.Objection(_options.Container.Runtime) is { } objection)
        {
            throw new EngineException(objection);
        }

        await _reaper.SweepAsync(Api);
        if (facts.Disclaimed.Count > 0 && !_options.Engine.AcceptUnenforcedLimits)
        {
            await RequireDisclaimedLimitsAsync(facts, progress);
        }

        _known = new Acquaintance(facts, new Furnisher(Api, facts, _containers));
        return await Images(facts, progress).GetAsync(_options.Inmate, _options.Image);
    }

    private async Task<InmateImage> DeriveAsync(InmateImage image, Progress progress)
    {
        var images = Images(Known.Facts, progress);
        var withWarden = await images.AddWardenAsync(image);
        if (images.Warden is { IsNative: false })
        {
            var spec = new ContainerSpec(Isolation.Container, _options.Limits.Memory, WardenProbe.Command);
            await WardenProbe.RunAsync(await CreateAsync(withWarden, spec), _options.Pool.StartTimeout);
        }

        return withWarden;
    }

    /// <summary>Podman on cgroup v2, for one, disclaims limits that it does enforce.</summary>
    private async Task RequireDisclaimedLimitsAsync(EngineFacts facts, Progress progress)
    {
        HashSet<Protection> proved;
        try
        {
            proved = await ProbeLimitsAsync(facts, progress);
        }
        catch (EngineException e)
        {
            throw Refusal(facts.Disclaimed, $"A probe of them failed: {e.Message.TrimEnd('.')}.");
        }

        if (facts.Disclaimed.Except(proved).ToList() is { Count: > 0 } unenforced)
        {
            throw Refusal(unenforced, "A probe did not find them in force.");
        }

        EngineException Refusal(IEnumerable<Protection> limits, string evidence) =>
            new(
                $"The engine at {facts.Address} says that it cannot enforce these limits: "
                    + $"{string.Join(", ", limits)}. {evidence} {LimitProbe.Advice}"
            );
    }

    private async Task AuditAsync(DockerContainer container, CreateContainerParameters request, EngineFacts facts)
    {
        try
        {
            await ContainerAudit.CheckAsync(Api, facts, request, container.Id, _options.Engine.AcceptUnenforcedLimits);
        }
        catch
        {
            await container.RemoveAsync();
            throw;
        }
    }

    private async Task RemoveEverythingAsync()
    {
        await _closing.CancelAsync();
        await Task.WhenAll(_preparation, _containers.CloseAsync())
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (_containers.HasCreatedAny)
        {
            await _reaper.SweepAsync(Api);
        }
    }

    /// <summary>What is known of the engine since it last came up.</summary>
    private sealed record Acquaintance(EngineFacts Facts, Furnisher Furnisher)
    {
        public bool HasPassedAudit { get; set; }

        /// <summary>By the id of the image that each was made from.</summary>
        public ConcurrentDictionary<string, Lazy<Task<InmateImage>>> WithWarden { get; } = new();
    }
}
