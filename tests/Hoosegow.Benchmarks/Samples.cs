using System.Diagnostics;

namespace Hoosegow.Benchmarks;

/// <summary>Times in milliseconds.</summary>
internal sealed class Samples
{
    private readonly List<double> _times = [];

    public double Median => At(0.5);

    public double P99 => At(0.99);

    public int Count => _times.Count;

    /// <summary>Takes turns between the subjects, so that a change in the machine's speed affects them alike.</summary>
    public static async Task<Samples[]> CompareAsync(int warmUp, int rounds, int perRound, params Func<Task>[] subjects)
    {
        var all = Array.ConvertAll(subjects, _ => new Samples());
        for (var round = -warmUp; round < rounds; round++)
        {
            foreach (var (subject, samples) in subjects.Zip(all))
            {
                for (var i = 0; i < perRound; i++)
                {
                    var isWarmUp = round < 0;
                    await (isWarmUp ? subject() : samples.TimeAsync(subject));
                }
            }
        }

        return all;
    }

    /// <summary>
    /// Takes turns call by call, and pauses before each, so that every subject finds the machine idle.
    /// </summary>
    public static async Task<Samples[]> CompareFromRestAsync(int rounds, params Func<Task>[] subjects)
    {
        var all = Array.ConvertAll(subjects, _ => new Samples());
        for (var round = 0; round < rounds; round++)
        {
            foreach (var (subject, samples) in subjects.Zip(all))
            {
                await Task.Delay(2);
                await samples.TimeAsync(subject);
            }
        }

        return all;
    }

    /// <summary>Completions a second, with so many callers that each wait for their last.</summary>
    public static async Task<double> RateAsync(int callers, int count, Func<Task> subject)
    {
        var clock = Stopwatch.StartNew();
        await Parallel.ForAsync(0, count, new ParallelOptions { MaxDegreeOfParallelism = callers }, async (_, _) =>
            await subject()
        );
        return count / clock.Elapsed.TotalSeconds;
    }

    public async Task TimeAsync(Func<Task> subject)
    {
        var began = Stopwatch.GetTimestamp();
        await subject();
        Add(Stopwatch.GetElapsedTime(began));
    }

    public void Add(TimeSpan time) => _times.Add(time.TotalMilliseconds);

    private double At(double share) => _times.Order().ElementAt((int)Math.Ceiling(share * _times.Count) - 1);
}
