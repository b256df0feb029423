using System.Net;
using System.Text.Json;
using Docker.DotNet;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>
/// The engine's API with a deadline on each request, and with every failure as an <see cref="EngineException"/>.
/// </summary>
internal sealed class DockerApi(DockerEndpoint endpoint, TimeSpan timeout)
{
    private static readonly TimeSpan Step = TimeSpan.FromMilliseconds(500);

    private readonly DockerClient _client = endpoint.Connect();

    public DockerEndpoint Endpoint => endpoint;

    /// <param name="action">Completes "The engine could not ...".</param>
    /// <param name="request">Makes the request.</param>
    /// <param name="patience">In place of the engine's timeout.</param>
    /// <param name="cancellation">Gives up at once.</param>
    public async Task<T> SendAsync<T>(
        string action,
        Func<DockerClient, CancellationToken, Task<T>> request,
        TimeSpan? patience = null,
        CancellationToken cancellation = default
    )
    {
        var limit = patience ?? timeout;
        using var givingUp = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        try
        {
            // The client does not heed its token at every step, so it is not trusted to end by itself.
            var answer = request(_client, givingUp.Token);
            if (await EndsWithinAsync(answer, limit, cancellation))
            {
                return await answer;
            }
        }
        catch (DockerApiException e)
        {
            throw new RefusalException(
                $"The engine could not {action}: {MessageIn(e.ResponseBody)}",
                isNotFound: e.StatusCode == HttpStatusCode.NotFound
            );
        }
        catch (Exception e) when (e is not EngineException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new EngineException(endpoint.Explain(e), e);
        }

        await givingUp.CancelAsync();
        throw new EngineException(
            $"The Docker engine at {endpoint} did not {action} within {Durations.Format(limit)}. "
                + "It may be frozen or overloaded."
        );
    }

    public Task SendAsync(
        string action,
        Func<DockerClient, CancellationToken, Task> request,
        TimeSpan? patience = null,
        CancellationToken cancellation = default
    )
    {
        return SendAsync(action, RequestAsync, patience, cancellation);

        async Task<bool> RequestAsync(DockerClient client, CancellationToken token)
        {
            await request(client, token);
            return true;
        }
    }

    /// <summary>For a route that the client does not know.</summary>
    public Task<JsonElement> GetJsonAsync(string action, string path) => SendAsync(action, async (client, token) =>
        {
            var response = await client.MakeRequestAsync(client.NoErrorHandlers, HttpMethod.Get, path, token);
            return JsonElement.Parse(response.Body);
        });

    /// <summary>
    /// Counts the time in steps. However long this process is paused, in a debugger for one, that is a single step, so
    /// the engine is not taken for frozen when the process goes on.
    /// </summary>
    private static async Task<bool> EndsWithinAsync(Task task, TimeSpan limit, CancellationToken cancellation)
    {
        for (var left = limit; left > TimeSpan.Zero && !task.IsCompleted; left -= Step)
        {
            await task.WaitAsync(left < Step ? left : Step, cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
        }

        return task.IsCompleted;
    }

    private static string MessageIn(string? body)
    {
        try
        {
            return JsonElement.Parse(body ?? "").GetProperty("message").GetString() ?? "";
        }
        catch (Exception e) when (e is JsonException or KeyNotFoundException or InvalidOperationException)
        {
            return body?.Trim() ?? "";
        }
    }
}
