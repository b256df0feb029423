using System.Globalization;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Hoosegow.Cli.Node;

/// <summary>The routes for durable jobs.</summary>
internal sealed class JobRoutes(IHostApplicationLifetime node)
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
        var jobs = http.Jobs();
        var (call, sandbox) = await http.Request.ReadAsync(CallJson.ReadCall);
        if (sandbox is not (null or SandboxSettings.Unnamed))
        {
            throw new UsageException($"Jobs run only in the sandbox '{SandboxSettings.Unnamed}', not in '{sandbox}'.");
        }

        var job = await jobs.SubmitAsync((Call)call, http.RequestAborted);
        await http.Response.SendAsync(json => JobJson.Write(json, job), StatusCodes.Status202Accepted);
    }

    private async Task ShowAsync(HttpContext http)
    {
        var id = http.RouteId();
        var job = await http.Jobs().GetAsync(id, http.RequestAborted) ?? throw JobClient.NotFound(id);
        await http.Response.SendAsync(json => JobJson.Write(json, job));
    }

    private async Task CancelAsync(HttpContext http)
    {
        var job = await http.Jobs().CancelAsync(http.RouteId(), http.RequestAborted);
        await http.Response.SendAsync(json => JobJson.Write(json, job), StatusCodes.Status202Accepted);
    }

    private async Task ListAsync(HttpContext http)
    {
        var status = QueryStatus(http);
        var jobs = http.Jobs();
        var after = QueryNumber(http, "after") ?? 0;
        var limit = int.CreateSaturating(QueryNumber(http, "limit") ?? DefaultPageSize);
        var page = await jobs.ListAsync(status, after, limit, http.RequestAborted);
        await http.Response.SendAsync(json => JobJson.WritePage(json, page));
    }

    /// <summary>A job can outlast the node, so a watch ends when the node stops, and does not hold it up.</summary>
    private async Task WatchAsync(HttpContext http)
    {
        var jobs = http.Jobs();
        var after = QueryNumber(http, "after") ?? 0;
        using var end = CancellationTokenSource.CreateLinkedTokenSource(http.RequestAborted, node.ApplicationStopping);
        var events = jobs.WatchAsync(http.RouteId(), after, end.Token);
        await http.Response.StreamAsync(events.Select(JobJson.Line));
    }

    public static JobStatus? QueryStatus(HttpContext http)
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

internal static class JobAccess
{
    /// <summary>
    /// A tenant's own jobs. The main token lists everyone's, and names a tenant's job with <c>?tenant=NAME</c>.
    /// </summary>
    public static JobClient Jobs(this HttpContext http)
    {
        if (!http.RequestServices.GetRequiredService<NodeSettings>().HasJobs)
        {
            throw new BadHttpRequestException(
                "This node has no job store. Start it with --data DIR, or with HOOSEGOW_POSTGRES in a cluster.",
                StatusCodes.Status501NotImplemented
            );
        }

        var asker = http.Asker();
        var tenant = http.Request.Query["tenant"].ToString() is { Length: > 0 } named ? named : asker.Tenant;
        if (!asker.MaySee(tenant))
        {
            throw new BadHttpRequestException("Only the main token can name a tenant.", StatusCodes.Status403Forbidden);
        }

        var jobs = JobClient.For(http.Actors());
        return tenant is null ? jobs.AcrossTenants() : jobs.ForTenant(tenant);
    }
}
