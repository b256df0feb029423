namespace Hoosegow.Actors.Jobs.Client;

/// <summary>The pause between two looks at the database. It grows while nothing happens.</summary>
internal sealed class PollingPause
{
    private const int MaxSteps = 10;
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(25);

    private int _steps;

    public Task WaitAsync(CancellationToken cancellation)
    {
        var pause = Step * Math.Max(_steps, 1);
        _steps = Math.Min(_steps + 1, MaxSteps);
        return Task.Delay(pause, cancellation);
    }

    /// <summary>Something happened, so more may follow soon.</summary>
    public void Shorten() => _steps = 1;
}
