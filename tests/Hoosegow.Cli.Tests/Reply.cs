using System.Text;
using System.Text.Json;

namespace Hoosegow.Cli.Tests;

/// <summary>A node's whole answer.</summary>
internal sealed record Reply(int Status, string Body, TimeSpan? RetryAfter)
{
    /// <summary>The only object, or the result of a stream.</summary>
    public JsonElement Last => Lines.Last();

    public string Stdout =>
        string.Concat(
            Lines
                .Where(line => line.GetProperty("event").GetString() == "stdout")
                .Select(line => Encoding.UTF8.GetString(line.GetProperty("data").GetBytesFromBase64()))
        );

    private IEnumerable<JsonElement> Lines =>
        Body.Split('\n', StringSplitOptions.RemoveEmptyEntries).Select(line => JsonElement.Parse(line));

    /// <summary>Null if <see cref="Last"/> lacks the key.</summary>
    public string? Text(string key) => Last.TryGetProperty(key, out var value) ? value.ToString() : null;

    /// <summary>One key of each object in a list.</summary>
    public string?[] Each(string list, string key) =>
        [
            .. Last.GetProperty(list)
                .EnumerateArray()
                .Select(item => item.TryGetProperty(key, out var value) ? value.ToString() : null),
        ];
}

internal static class Requests
{
    public static async Task<Reply> AskAsync(this HttpClient client, string method, string path, string? json = null)
    {
        using var response = await client.BeginAsync(method, path, json);
        var body = await response.Content.ReadAsStringAsync();
        return new Reply((int)response.StatusCode, body, response.Headers.RetryAfter?.Delta);
    }

    /// <summary>Returns with the headers. Disposing the response drops the connection.</summary>
    public static Task<HttpResponseMessage> BeginAsync(this HttpClient client, string method, string path, string? json)
    {
        var request = new HttpRequestMessage(HttpMethod.Parse(method), path)
        {
            Content = json is null ? null : new StringContent(json, null, "application/json"),
        };
        return client.SendAsync(request, HttpCompletionOption.ResponseHeadersRead);
    }

    /// <summary>Opens a lease or a notebook, and gives its path.</summary>
    public static async Task<string> OpenAsync(this HttpClient client, string path, string? json = null)
    {
        var reply = await client.AskAsync("POST", path, json);
        Assert.True(reply.Status == 201, reply.Body);
        return $"{path}/{reply.Text("id")}";
    }
}
