namespace Hoosegow.Actors.Tests;

/// <summary>One sandbox for a class of tests, and one way of running commands in it.</summary>
public abstract class CommandBox : IAsyncLifetime
{
    private TestSandbox _box = null!;

    internal Sandbox Sandbox { get; private set; } = null!;

    private protected virtual Isolation Isolation => Isolation.Container;

    public async Task InitializeAsync()
    {
        var image = await ImageAsync();
        _box = new TestSandbox(TestEngine.Shared, options =>
        {
            options.Image = image;
            options.Limits.Memory = ByteSize.FromMebibytes(48);
            options.Container.Environment["KEPT"] = "the sandbox's";
            options.Container.Environment["REPLACED"] = "the sandbox's";

            // A second call then waits for the first one's container, which is cheaper than another start.
            options.Pool.MaxConcurrentCalls = Isolation == Isolation.Process ? 1 : options.Pool.MaxConcurrentCalls;
            options.Pool.IdleTimeout = TimeSpan.FromHours(1);
        });
        Sandbox = Enter(_box.Sandbox);
    }

    public async Task DisposeAsync() => await _box.DisposeAsync();

    internal CommandCall Command(params string[] words) => new(words) { Isolation = Isolation };

    internal CommandCall Script(string script) => Command("sh", "-c", script);

    internal Task<CallResult> CallAsync(SandboxCall call) => Sandbox.CallAsync(call).WaitAsync(2 * Eventually.Patience);

    private protected virtual Task<string> ImageAsync() => CommandImages.BusyboxAsync();

    private protected virtual Sandbox Enter(Sandbox sandbox) => sandbox;

    public sealed class Fresh : CommandBox;

    public sealed class Process : CommandBox
    {
        private protected override Isolation Isolation => Isolation.Process;
    }

    /// <summary>In an image whose programs load the C library.</summary>
    public sealed class ProcessWithLibraries : CommandBox
    {
        private protected override Isolation Isolation => Isolation.Process;

        private protected override Task<string> ImageAsync() => TestEngine.Shared.ImageAsync(Inmate.Shell);
    }

    public sealed class Leased : CommandBox
    {
        private protected override Sandbox Enter(Sandbox sandbox) => sandbox.Lease();
    }
}
