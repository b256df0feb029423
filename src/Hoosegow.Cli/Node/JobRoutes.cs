using System.Globalization;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node;

/// <summary>The routes for durable jobs. openapi.json describes them.</summary>
internal sealed class JobRoutes(NodeSettings settings, CancellationToken nodeStopping)
{
    private const int DefaultPageSize = 100;

    public void Map(WebApplication app)
    {
        app.MapPost("/v1/jobs", SubmitAsync);
        app.MapGet("/v1/jobs/{id}", ShowAsync);
        app.MapPost("/v1/jobs/{id}/cancel", CancelAsync);
        app.MapGet("/v1/jobs", ListAsync);
        app.MapGet("/v1/jobs/{id}/events", WatchAsync);
    }

    private async Task SubmitAsync(HttpContext http)
    {
        var jobs = Jobs(http);
        var call = await http.Request.ReadCallAsync();
        var job = await jobs.SubmitAsync(call, http.RequestAborted);
        await http.Response.SendAsync(json => JobJson.Write(json, job), StatusCodes.Status202Accepted);
    }

    private async Task ShowAsync(HttpContext http)
    {
        var id = Id(http);
        var job = await Jobs(http).GetAsync(id, http.RequestAborted) ?? throw JobClient.NotFound(id);
        await http.Response.SendAsync(json => JobJson.Write(json, job));
    }

    private async Task CancelAsync(HttpContext http)
    {
        var job = await Jobs(http).CancelAsync(Id(http), http.RequestAborted);
        await http.Response.SendAsync(json => JobJson.Write(json, job), StatusCodes.Status202Accepted);
    }

    private async Task ListAsync(HttpContext http)
    {
        var status = QueryStatus(http);
        var jobs = Jobs(http);
        var after = QueryNumber(http, "after") ?? 0;
        var limit = int.CreateSaturating(QueryNumber(http, "limit") ?? DefaultPageSize);
        var page = await jobs.ListAsync(status, after, limit, http.RequestAborted);
        await http.Response.SendAsync(json => JobJson.WritePage(json, page));
    }

    /// <summary>A job can outlast the node, so a watch ends when the node stops, and does not hold it up.</summary>
    private async Task WatchAsync(HttpContext http)
    {
        var jobs = Jobs(http);
        var after = QueryNumber(http, "after") ?? 0;
        using var end = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted, nodeStopping);
        var events = jobs.WatchAsync(Id(http), after, end.Token);
        await http.Response.StreamAsync(events.Select(JobJson.Line));
    }

    private JobClient Jobs(HttpContext http)
    {
        if (!settings.HasJobs)
        {
            throw new BadHttpRequestException(
                "This node has no job store. Start it with --data DIR, or with HOOSEGOW_POSTGRES in a cluster.",
                StatusCodes.Status501NotImplemented
            );
        }

        return JobClient.For(http.Actors());
    }

    private static string Id(HttpContext http) => (string)http.Request.RouteValues["id"]!;

    private static JobStatus? QueryStatus(HttpContext http)
    {
        var name = http.Request.Query["status"].ToString();
        if (name.Length == 0)
        {
            return null;
        }

        if (Spelling<JobStatus>.Parse(name) is not { } status)
        {
            throw new UsageException($"'{name}' is not a status. Known: {string.Join(", ", Spelling<JobStatus>.All)}.");
        }

        return status;
    }

    private static long? QueryNumber(HttpContext http, string name)
    {
        var text = http.Request.Query[name].ToString();
        if (text.Length == 0)
        {
            return null;
        }

        if (!long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number))
        {
            throw new UsageException($"'{name}' must be a whole number, not '{text}'.");
        }

        return number;
    }
}
