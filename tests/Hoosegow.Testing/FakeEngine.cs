using System.Collections.Concurrent;
using System.Threading.Channels;
using Hoosegow.Actors;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Testing;

/// <summary>An engine in memory, for testing the actors' logic. Its containers say only what a test makes them say.</summary>
internal sealed class FakeEngine : IEngine
{
    private readonly ConcurrentQueue<FakeContainer> _all = new();
    private int _preparations;

    public Func<Task> OnPrepare { get; set; } = () => Task.CompletedTask;

    public Func<Task> OnAddWarden { get; set; } = () => Task.CompletedTask;

    public Func<Task> OnPatrol { get; set; } = () => Task.CompletedTask;

    public Func<FakeContainer, Task> OnStart { get; set; } = container => container.SayReady();

    public Action<FakeContainer> OnCall { get; set; } = container => container.Say("accepted", null);

    /// <summary>Whether the image has our label.</summary>
    public bool PromisesReady { get; set; } = true;

    public bool HasWarden { get; set; } = true;

    public int Preparations => _preparations;

    public List<FakeContainer> All => [.. _all];

    public List<FakeContainer> Live => [.. _all.Where(container => !container.Removed.IsCancellationRequested)];

    public async Task<InmateImage> PrepareAsync(Progress progress)
    {
        Interlocked.Increment(ref _preparations);
        await OnPrepare();
        return new InmateImage("fake", "fake", PromisesReady, []);
    }

    public async Task<InmateImage> AddWardenAsync(InmateImage image, Progress progress)
    {
        await OnAddWarden();
        return HasWarden ? image : throw new NoWardenException("it is for another architecture");
    }

    public Task<IContainer> CreateAsync(InmateImage image, ContainerSpec spec)
    {
        var container = new FakeContainer(this, spec);
        _all.Enqueue(container);
        return Task.FromResult<IContainer>(container);
    }

    public Task PatrolAsync() => OnPatrol();

    // Removes nothing, so that a container that the actors forget shows up as a leak.
    public Task CloseAsync() => Task.CompletedTask;
}

internal sealed class FakeContainer(FakeEngine engine, ContainerSpec spec) : IContainer
{
    private readonly Channel<Chunk> _output = Channel.CreateUnbounded<Chunk>();
    private readonly CancellationTokenSource _removed = new();
    private ContainerExit _exit = new(137, false);
    private int _calls;

    public string Id { get; } = Guid.NewGuid().ToString("N");

    public ContainerSpec Spec => spec;

    public int Calls => _calls;

    public byte[] LastInput { get; private set; } = [];

    public int Unread => _output.Reader.Count;

    public CancellationToken Removed => _removed.Token;

    public void Say(string kind, object? body) => Say(new[] { kind, body });

    public void Say(object message) => _output.Writer.TryWrite(new Chunk(PackedValue.From(message).Bytes));

    public Task SayReady() => SayReady("shared", "process");

    public Task SayReady(params string[] supports)
    {
        Say("ready", new Dictionary<string, object> { ["protocol"] = 1, ["supports"] = supports });
        return Task.CompletedTask;
    }

    public void Exit(int code, bool? outOfMemory = false, bool wasRemoved = false)
    {
        _exit = new ContainerExit(code, outOfMemory, wasRemoved);
        _output.Writer.TryComplete();
    }

    public Task StartAsync() => engine.OnStart(this);

    public async Task<Chunk> ReadAsync() =>
        await _output.Reader.WaitToReadAsync() && _output.Reader.TryRead(out var chunk) ? chunk : default;

    public Task<bool> WriteAsync(ReadOnlyMemory<byte> data)
    {
        LastInput = data.ToArray();
        engine.OnCall(this);
        Interlocked.Increment(ref _calls);
        return Task.FromResult(true);
    }

    public void CloseInput() { }

    public Task KillAsync() => Task.FromResult(_output.Writer.TryComplete());

    public Task<ContainerExit> WaitForExitAsync() => Task.FromResult(_exit);

    public Task<ResourceUsage?> MeasureAsync() => Task.FromResult<ResourceUsage?>(null);

    public Task RemoveAsync() => Task.WhenAll(KillAsync(), _removed.CancelAsync());
}
