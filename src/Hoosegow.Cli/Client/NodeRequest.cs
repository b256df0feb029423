using Hoosegow.Actors;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Client;

/// <summary>A job's id, and its tenant where the main token names another's.</summary>
internal sealed record JobName(string Id, string? Tenant);

/// <summary>What the command line can ask of a node, route by route.</summary>
internal sealed record NodeRequest(HttpMethod Method, string Path, CallRequest? Body = null)
{
    public static NodeRequest GetStatus() => new(HttpMethod.Get, "v1/status");

    public static NodeRequest Run(CallRequest request) =>
        new(HttpMethod.Post, request.Call is CommandCall ? "v1/commands" : "v1/calls", request);

    public static NodeRequest SubmitJob(Call call) => new(HttpMethod.Post, "v1/jobs", new CallRequest(call));

    public static NodeRequest GetJob(JobName job) => new(HttpMethod.Get, PathOf(job, ""));

    public static NodeRequest WatchJob(JobName job, long after) =>
        new(HttpMethod.Get, $"{PathOf(job, "/events")}&after={after}");

    public static NodeRequest CancelJob(JobName job) => new(HttpMethod.Post, PathOf(job, "/cancel"));

    public static NodeRequest ListJobs(string? status, long after, int limit) =>
        new(HttpMethod.Get, $"v1/jobs?status={Uri.EscapeDataString(status ?? "")}&after={after}&limit={limit}");

    private static string PathOf(JobName job, string part)
    {
        // Escaping leaves dots alone, and an id such as ".." would lead to another route.
        if (job.Id is "" or ['.', ..])
        {
            throw new UsageException("A job's id starts with a letter or a digit.");
        }

        return $"v1/jobs/{Uri.EscapeDataString(job.Id)}{part}?tenant={Uri.EscapeDataString(job.Tenant ?? "")}";
    }
}
