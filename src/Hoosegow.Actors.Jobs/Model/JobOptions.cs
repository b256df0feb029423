using Hoosegow.Actors.Configuration;
using Npgsql;

namespace Hoosegow.Actors.Jobs;

/// <summary>Where jobs are stored, and how they run. Set either <see cref="Data"/> or <see cref="Postgres"/>.</summary>
public sealed class JobOptions
{
    private const int MostConcurrentJobs = 10_000;
    private const int MostAttempts = 1_000_000;
    private const long Tebibyte = 1L << 40;

    internal JobOptions() { }

    /// <summary>For one host: a folder for a SQLite database. Only one process can have it open.</summary>
    [PathOption]
    public string? Data { get; set; }

    /// <summary>
    /// A PostgreSQL connection string. A cluster needs it. The tables are created if they are missing. Of the hosts
    /// and clusters that share them, one at a time runs the jobs.
    /// </summary>
    public string? Postgres { get; set; }

    /// <summary>
    /// In a cluster: the role of the nodes that run jobs. Others can only submit and follow them. If null, all run
    /// them.
    /// </summary>
    public string? Role { get; set; }

    /// <summary>Jobs that run at once on each node, in a pool of their own.</summary>
    public int MaxConcurrentJobs { get; set; } = 4;

    /// <summary>The time limit of one attempt. Null lifts it.</summary>
    public TimeSpan? Timeout { get; set; }

    /// <summary>
    /// Ends an attempt as timed out when it has sent no output, yield or checkpoint for this long. Null lifts it.
    /// </summary>
    public TimeSpan? IdleTimeout { get; set; }

    /// <summary>Attempts in all. One that a crash cut short counts. A planned stop of the host uses up none.</summary>
    public int MaxAttempts { get; set; } = 10;

    /// <summary>The statuses after which a job is tried again.</summary>
    public IList<CallStatus> RetryOn { get; } = [CallStatus.Unavailable];

    /// <summary>The pause before the second attempt. It doubles for each one after.</summary>
    public TimeSpan MinBackoff { get; set; } = TimeSpan.FromSeconds(1);

    /// <summary>The longest pause between attempts.</summary>
    public TimeSpan MaxBackoff { get; set; } = TimeSpan.FromMinutes(1);

    /// <summary>
    /// How much output is stored for a job, over all its attempts. Each stored event counts 256 bytes more.
    /// </summary>
    public ByteSize MaxOutput { get; set; } = ByteSize.FromMebibytes(16);

    /// <summary>How long a finished job is kept. Null keeps it for ever.</summary>
    public TimeSpan? Retention { get; set; } = TimeSpan.FromDays(7);

    internal void Check(Problems problems, bool isClustered)
    {
        CheckChoiceOfStore(problems, isClustered);
        CheckLimits(problems);
        problems.Require(RetryOn.All(CanBeRetried), "jobs.retry-on", "cannot hold returned, cancelled or rejected.");

        // Not the driver's message, which can quote the password.
        problems.Require(
            Postgres is null || IsConnectionString(Postgres),
            "jobs.postgres",
            "is not a connection string such as Host=db;Username=me;Password=secret;Database=jobs."
        );
    }

    private void CheckChoiceOfStore(Problems problems, bool isClustered)
    {
        var usesSqlite = Data is not null;
        var usesPostgres = Postgres is not null;
        if (usesSqlite == usesPostgres)
        {
            problems.Add("jobs.data", "set either data (a folder) or postgres (a connection string), and not both.");
        }

        if (usesSqlite && isClustered)
        {
            problems.Add("jobs.data", "a cluster cannot share a SQLite folder. Set jobs.postgres.");
        }
    }

    private void CheckLimits(Problems problems)
    {
        problems.Range("jobs.max-concurrent-jobs", MaxConcurrentJobs, 1, MostConcurrentJobs);
        problems.Range("jobs.max-attempts", MaxAttempts, 1, MostAttempts);
        problems.Duration("jobs.timeout", Timeout);
        problems.Duration("jobs.idle-timeout", IdleTimeout);
        problems.Duration("jobs.min-backoff", MinBackoff);
        problems.Duration("jobs.max-backoff", MaxBackoff);
        problems.Size("jobs.max-output", MaxOutput, 0, Tebibyte);
        problems.Require(Retention is null || Retention > TimeSpan.Zero, "jobs.retention", "must be more than zero.");
    }

    private static bool CanBeRetried(CallStatus status) =>
        status is not (CallStatus.Returned or CallStatus.Cancelled or CallStatus.Rejected);

    private static bool IsConnectionString(string text)
    {
        try
        {
            return new NpgsqlConnectionStringBuilder(text).Host is not null;
        }
        catch (Exception e) when (e is ArgumentException or FormatException)
        {
            return false;
        }
    }
}
