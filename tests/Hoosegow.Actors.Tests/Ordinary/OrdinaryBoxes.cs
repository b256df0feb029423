namespace Hoosegow.Actors.Tests;

/// <summary>A sandbox for each runner and level, started when a test first asks for it.</summary>
public sealed class OrdinaryBoxes : IAsyncLifetime
{
    private readonly Dictionary<(Inmate, Isolation), TestSandbox> _boxes = [];

    public Task InitializeAsync() => Task.CompletedTask;

    public Task DisposeAsync() => Task.WhenAll(_boxes.Values.Select(box => box.DisposeAsync().AsTask()));

    internal async Task<TestSandbox> OfAsync(Inmate inmate, Isolation level = Isolation.Shared)
    {
        if (!_boxes.TryGetValue((inmate, level), out var box))
        {
            box = await TestSandbox.StartAsync(inmate, options => options.Isolation = level);
            _boxes[(inmate, level)] = box;
        }

        return box;
    }
}
