using System.Text.Json.Nodes;
using Akka.Actor;
using Docker.DotNet.Models;
using Hoosegow.Actors;

namespace Hoosegow.Testing;

/// <summary>A sandbox in its own actor system. Disposing it fails if the engine still has one of its containers.</summary>
internal sealed class TestSandbox : IAsyncDisposable
{
    public const string QuietSystem =
        "akka { loglevel = error, stdout-loglevel = error, coordinated-shutdown.run-by-clr-shutdown-hook = off }";

    /// <summary>Makes Akka serialize every message, and the arguments of every actor, as users' tests do.</summary>
    public const string SerializingSystem = "akka.actor { serialize-messages = on, serialize-creators = on }";

    private readonly TestEngine? _engine;
    private readonly string _label = $"hoosegow.test.{Guid.NewGuid():N}";

    /// <param name="engine">Null if no container can have been created.</param>
    /// <param name="configure">Applied last.</param>
    public TestSandbox(TestEngine? engine, Action<HoosegowOptions> configure)
    {
        _engine = engine;
        System = ActorSystem.Create("test", SerializesMessages ? $"{QuietSystem}\n{SerializingSystem}" : QuietSystem);
        Sandbox = Sandbox.Start(System, options =>
        {
            options.Engine.Host = engine?.Host;
            engine?.Adapt(options);
            options.Images.Pull = PullPolicy.Never;
            options.Pool.Warm = 0;
            options.Pool.DrainTimeout = TimeSpan.Zero;
            configure(options);
            options.Container.CreateOptions["Labels"] = new JsonObject { [_label] = "" };
        });
    }

    /// <summary>A test project asks for it in its project file. The benchmarks do not.</summary>
    public static bool SerializesMessages => AppContext.TryGetSwitch("Hoosegow.SerializeMessages", out var on) && on;

    public ActorSystem System { get; }

    public Sandbox Sandbox { get; }

    public static async Task<TestSandbox> StartAsync(
        Inmate inmate,
        Action<HoosegowOptions>? configure = null,
        TestEngine? engine = null
    )
    {
        engine ??= TestEngine.Shared;
        var image = await engine.ImageAsync(inmate);
        return new TestSandbox(engine, options =>
        {
            options.Image = image;
            configure?.Invoke(options);
        });
    }

    /// <summary>A classic inmate: a shell script in an image without our label.</summary>
    public static Task<TestSandbox> ScriptAsync(
        string script,
        Action<HoosegowOptions>? configure = null,
        Inmate image = Inmate.Shell
    ) => StartAsync(image, options =>
        {
            options.Container.CreateOptions["Entrypoint"] = new JsonArray("/bin/sh", "-c", script);
            configure?.Invoke(options);
        });

    public Task<CallResult> CallAsync(string method, params object?[]? arguments) =>
        CallAsync(new Call(method, arguments));

    public Task<CallResult> CallAsync(SandboxCall call) => Sandbox.CallAsync(call).WaitAsync(2 * Eventually.Patience);

    public Task<List<ContainerListResponse>> ContainersAsync() =>
        _engine?.ContainersAsync(_label) ?? Task.FromResult(new List<ContainerListResponse>());

    public Task WaitForIdleAsync(int count) =>
        Eventually.True(async () => (await Sandbox.GetStatusAsync()).Idle == count);

    public async ValueTask DisposeAsync()
    {
        await System.Terminate().WaitAsync(Eventually.Patience);
        if (_engine is not PrivateEngine && await ContainersAsync() is { Count: > 0 } left)
        {
            throw new InvalidOperationException(
                $"Containers were left behind: {string.Join(", ", left.Select(container => $"{container.ID} ({container.State})"))}"
            );
        }
    }
}

/// <summary>A streamed call whose events are taken in the background, so that a test can act while it runs.</summary>
internal sealed class RunningCall
{
    private readonly List<CallEvent> _events = [];

    private RunningCall(Sandbox sandbox, SandboxCall call) =>
        (Call, Result) = (call, FollowAsync(sandbox, call).WaitAsync(2 * Eventually.Patience));

    public SandboxCall Call { get; }

    public Task<CallResult> Result { get; }

    public List<CallEvent> Events
    {
        get
        {
            lock (_events)
            {
                return [.. _events];
            }
        }
    }

    public string ContainerId => Events.OfType<CallStarted>().Last().ContainerId;

    public string Stdout => string.Concat(Events.OfType<Stdout>().Select(output => output.Text));

    /// <summary>Returns once the inmate has printed something.</summary>
    public static async Task<RunningCall> StartAsync(Sandbox sandbox, SandboxCall call)
    {
        var running = new RunningCall(sandbox, call);
        await Eventually.True(() => running.Result.IsCompleted || running.Stdout.Length > 0);
        return running.Stdout.Length > 0
            ? running
            : throw new InvalidOperationException(
                $"The call ended before it printed: {(await running.Result).Message}"
            );
    }

    private async Task<CallResult> FollowAsync(Sandbox sandbox, SandboxCall call)
    {
        await foreach (var happened in sandbox.StreamAsync(call))
        {
            lock (_events)
            {
                _events.Add(happened);
            }
        }

        return Events.OfType<CallResult>().Single();
    }
}
