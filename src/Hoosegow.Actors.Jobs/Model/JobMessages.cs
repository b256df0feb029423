namespace Hoosegow.Actors.Jobs;

// Each mirrors a method of JobClient, and is answered with Status.Failure where that would throw.

/// <summary>As <see cref="JobClient.SubmitAsync"/>. Answered with a <see cref="JobInfo"/>.</summary>
/// <param name="Call">What to run, with the job's id and tenant as its own.</param>
public sealed record SubmitJob(Call Call);

/// <summary>
/// As <see cref="JobClient.GetAsync"/>. Answered with a <see cref="JobInfo"/>, or a failure if there is none.
/// </summary>
/// <param name="Id">The job.</param>
public sealed record GetJob(string Id)
{
    /// <summary>As <see cref="JobClient.ForTenant"/>.</summary>
    public string? Tenant { get; init; }
}

/// <summary>As <see cref="JobClient.ListAsync"/>. Answered with a <see cref="JobPage"/>.</summary>
/// <param name="Status">Only jobs with this status.</param>
/// <param name="After">The previous page's <see cref="JobPage.Next"/>.</param>
/// <param name="Limit">From 1 to 1,000.</param>
public sealed record ListJobs(JobStatus? Status = null, long After = 0, int Limit = 100)
{
    /// <summary>As <see cref="JobClient.ForTenant"/>.</summary>
    public string? Tenant { get; init; }

    /// <summary>As <see cref="JobClient.AcrossTenants"/>.</summary>
    public bool AcrossTenants { get; init; }
}

/// <summary>As <see cref="JobClient.CancelAsync"/>. Answered with a <see cref="JobInfo"/>.</summary>
/// <param name="Id">The job.</param>
public sealed record CancelJob(string Id)
{
    /// <summary>As <see cref="JobClient.ForTenant"/>.</summary>
    public string? Tenant { get; init; }
}

/// <summary>As <see cref="JobClient.WaitAsync"/>. Answered with the <see cref="CallResult"/>.</summary>
/// <param name="Id">The job.</param>
public sealed record WaitForJob(string Id)
{
    /// <summary>As <see cref="JobClient.ForTenant"/>.</summary>
    public string? Tenant { get; init; }
}

/// <summary>
/// As <see cref="JobClient.WatchAsync"/>. The sender gets each <see cref="JobEvent"/> until the last, or until it
/// stops.
/// </summary>
/// <param name="Id">The job.</param>
/// <param name="After">The last offset that the sender has, or 0.</param>
public sealed record WatchJob(string Id, long After = 0)
{
    /// <summary>As <see cref="JobClient.ForTenant"/>.</summary>
    public string? Tenant { get; init; }
}
