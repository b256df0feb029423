using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Cli.Wire;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Hoosegow.Cli.Node.Page;

/// <summary>The page, and what only it asks for. These routes change with it, and are no part of the API.</summary>
internal sealed class PageRoutes(Traffic traffic)
{
    private const int MostJobs = 50;

    public void Map(WebApplication app)
    {
        PageFiles.Map(app);
        app.MapGet("/page/traffic", SendTrafficAsync).ExcludeFromDescription();
        app.MapGet("/page/jobs", SendNewestJobsAsync).ExcludeFromDescription();
    }

    private static async Task SendNewestJobsAsync(HttpContext http)
    {
        var jobs = await http.Jobs().ListNewestAsync(JobRoutes.QueryStatus(http), MostJobs, http.RequestAborted);
        await http.Response.SendAsync(json => json.WriteObjects("jobs", jobs, JobJson.Write));
    }

    private Task SendTrafficAsync(HttpContext http)
    {
        var summary = traffic.Summarize(http.Asker().Tenant);
        var statuses = summary.ByStatus.ToDictionary(each => Spelling<CallStatus>.Of(each.Key), each => each.Value);
        return http.Response.SendAsync(json =>
        {
            json.WriteNumber("step_seconds", TrafficLog.SecondsInStep);
            json.WriteObjects("points", summary.Points, WritePoint);
            json.WriteMap("statuses", statuses, json.WriteNumberValue);
            json.WriteObjects("recent", summary.Recent, WriteCall);
        });
    }

    private static void WritePoint(Utf8JsonWriter json, TrafficPoint point)
    {
        json.WriteNumber("calls", point.Calls);
        if (point is { Median: { } median, P99: { } p99 })
        {
            json.WriteNumber("median_ms", median.TotalMilliseconds);
            json.WriteNumber("p99_ms", p99.TotalMilliseconds);
        }
    }

    private static void WriteCall(Utf8JsonWriter json, FinishedCall call)
    {
        json.WriteString("ended_at", call.EndedAt.UtcDateTime);
        json.WriteIfGiven("tenant", call.Tenant);
        json.WriteString("sandbox", call.Sandbox);
        json.WriteString("name", SafeText.Line(call.Name));
        json.WriteString("status", Spelling<CallStatus>.Of(call.Status));
        json.WriteNumber("ms", call.Time.TotalMilliseconds);
    }
}
