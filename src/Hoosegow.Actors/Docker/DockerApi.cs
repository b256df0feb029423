using System.Net;
using System.Text.Json;
using Docker.DotNet;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Docker;

/// <summary>The engine's API with a deadline on each request, and with every failure as an <see cref="EngineException"/>.</summary>
internal sealed class DockerApi(DockerEndpoint endpoint, TimeSpan timeout)
{
    private readonly DockerClient _client = endpoint.Connect();

    public DockerEndpoint Endpoint => endpoint;

    public async Task<T> SendAsync<T>(
        string action,
        Func<DockerClient, CancellationToken, Task<T>> request,
        TimeSpan? patience = null,
        CancellationToken cancellation = default
    )
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(patience ?? timeout);
        try
        {
            // The client does not heed its token at every step.
            return await request(_client, deadline.Token).WaitAsync(deadline.Token);
        }
        catch (DockerApiException e)
        {
            throw new RefusalException(e.StatusCode, $"The engine could not {action}: {MessageIn(e.ResponseBody)}");
        }
        catch (Exception e) when (e is not EngineException)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new EngineException(
                deadline.IsCancellationRequested
                    ? $"The Docker engine at {endpoint} did not {action} within {Durations.Format(patience ?? timeout)}. It may be frozen or overloaded."
                    : endpoint.Explain(e),
                e
            );
        }
    }

    public Task SendAsync(
        string action,
        Func<DockerClient, CancellationToken, Task> request,
        TimeSpan? patience = null,
        CancellationToken cancellation = default
    ) =>
        SendAsync(
            action,
            async (client, token) =>
            {
                await request(client, token);
                return true;
            },
            patience,
            cancellation
        );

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

/// <summary>The engine answered, and the answer was no.</summary>
internal sealed class RefusalException(HttpStatusCode status, string message) : EngineException(message)
{
    public bool IsNotFound => status == HttpStatusCode.NotFound;
}
