using Hoosegow.Actors;

namespace Hoosegow.Cli.Client;

/// <summary>What the command line can ask of a node, route by route.</summary>
internal sealed record NodeRequest(HttpMethod Method, string Path, Call? Body = null)
{
    public static NodeRequest GetStatus() => new(HttpMethod.Get, "v1/status");

    public static NodeRequest RunCall(Call call) => new(HttpMethod.Post, "v1/calls", call);

    public static NodeRequest SubmitJob(Call call) => new(HttpMethod.Post, "v1/jobs", call);

    public static NodeRequest GetJob(string id) => new(HttpMethod.Get, PathOfJob(id));

    public static NodeRequest WatchJob(string id, long after) =>
        new(HttpMethod.Get, $"{PathOfJob(id)}/events?after={after}");

    public static NodeRequest CancelJob(string id) => new(HttpMethod.Post, $"{PathOfJob(id)}/cancel");

    public static NodeRequest ListJobs(string? status, long after, int limit) =>
        new(HttpMethod.Get, $"v1/jobs?status={Uri.EscapeDataString(status ?? "")}&after={after}&limit={limit}");

    private static string PathOfJob(string id)
    {
        // Escaping leaves dots alone, and an id such as ".." would lead to another route.
        if (id.Length == 0 || id.StartsWith('.'))
        {
            throw new UsageException("A job's id starts with a letter or a digit.");
        }

        return $"v1/jobs/{Uri.EscapeDataString(id)}";
    }
}
