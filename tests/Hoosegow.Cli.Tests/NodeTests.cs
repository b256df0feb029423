using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using static Hoosegow.Testing.TestProcess;

namespace Hoosegow.Cli.Tests;

[Trait("Suite", "Full")]
public sealed class NodeTests(NodeTests.Running running) : IClassFixture<NodeTests.Running>
{
    private const string Reverse = """{"method":"reverse","args":["foobar"]}""";

    private TestNode Node => running.Node;

    [Fact]
    public async Task Lines_come_as_they_happen_and_a_client_that_disconnects_cancels_its_call()
    {
        using (var response = await Node.PostAsync("/v1/calls", """{"method":"sleep","args":[600000]}"""))
        {
            using var lines = new StreamReader(await response.Content.ReadAsStreamAsync());
            Assert.Equal("""{"event":"stdout","data":"c2xlZXBpbmc="}""", await lines.ReadLineAsync());
        }

        await Eventually.True(async () =>
            (await Node.Http.GetStringAsync("/metrics"))
                .Split('\n')
                .Any(line =>
                    line.StartsWith("hoosegow_calls_total", StringComparison.Ordinal)
                    && line.Contains("status=\"cancelled\"", StringComparison.Ordinal)
                )
        );
    }

    [Fact]
    public async Task A_large_integer_keeps_its_digits_up_to_the_bound()
    {
        using var sum = await Node.PostAsync("/v1/calls", """{"method":"add","args":[1180591620717411303424]}""");
        using var tooLong = await Node.PostAsync(
            "/v1/calls",
            $$"""{"method":"add","args":[{{new string('9', 4301)}}]}"""
        );

        Assert.Contains("\"value\":1180591620717411303434,", await sum.Content.ReadAsStringAsync());
        Assert.Equal(HttpStatusCode.BadRequest, tooLong.StatusCode);
        Assert.Contains("more than 4300 digits", await tooLong.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task Named_arguments_come_from_the_command_line_and_from_JSON()
    {
        var call = await RunCliAsync("call", "--node", Node.Url, "greet", "--kwarg", "greeting=a=b", "you");
        using var sum = await Node.PostAsync("/v1/calls", """{"method":"add","args":[1],"kwargs":{"b":2}}""");
        using var doubled = await Node.PostAsync("/v1/calls", """{"method":"add","kwargs":{"a":1,"a":2}}""");

        Assert.Equal("\"a=b you!\"\n", call.Stdout);
        Assert.Contains("\"value\":3,", await sum.Content.ReadAsStringAsync());
        Assert.Contains("It names 'a' twice", await doubled.Content.ReadAsStringAsync());
    }

    [Fact]
    public async Task File_takes_folders_and_names_keeps_the_executable_bit_and_follows_no_link_in_a_folder()
    {
        using var folder = new TempFolder();
        Directory.CreateDirectory(folder.At("src/deep"));
        await RunAsync(["chmod", "+x", folder.Write("src/deep/tool.sh", "")]);
        await RunAsync(["mkfifo", folder.At("src/fifo")]);
        File.CreateSymbolicLink(folder.At("src/link"), folder.Write("a=b", "outside"));
        string[] files = [folder.At("src/"), $".={folder.At("src/deep")}", folder.At("a=b"), $"x/y={folder.At("a=b")}"];

        var call = await RunCliAsync([
            "call",
            "--node",
            Node.Url,
            "--json",
            "copy_files",
            .. files.SelectMany(file => new[] { "--file", file }),
        ]);

        var result = JsonElement.Parse(call.Stdout);
        Assert.Equal(
            ["a=b", "src/deep/tool.sh", "src/fifo", "tool.sh", "x/y"],
            result.GetProperty("files").EnumerateObject().Select(file => file.Name).Order()
        );
        Assert.Equal("""["src/deep/tool.sh","tool.sh"]""", result.GetProperty("executable_files").ToString());
        Assert.Contains("src/link is a link, and is left out", call.Stderr);
    }

    [Fact]
    public async Task Call_with_node_prints_what_a_local_call_does_and_can_tighten_limits()
    {
        var tagged = await RunCliAsync("call", "--node", Node.Url, "tagged", "t");
        var files = await RunCliAsync("call", "--node", Node.Url, "--json", "--file", "global.json", "copy_files");
        var slow = await RunCliAsync("call", "--node", Node.Url, "--timeout", "100ms", "sleep", "9000");
        var absent = await RunCliAsync("call", "--node", $"127.0.0.1:{FreePort()}", "--json", "any");

        Assert.Equal((0, "out t\n\"t\"\n\"t\"\n", "err t"), (tagged.ExitCode, tagged.Stdout, tagged.Stderr));
        Assert.Equal(
            await File.ReadAllBytesAsync(Repository.At("global.json")),
            JsonElement.Parse(files.Stdout).GetProperty("files").GetProperty("global.json").GetBytesFromBase64()
        );
        Assert.Equal((1, true), (slow.ExitCode, slow.Stderr.Contains("timed_out", StringComparison.Ordinal)));
        Assert.Matches("\"status\":\"unavailable\".*Cannot reach the node.*\"may_have_run\":false", absent.Stdout);
    }

    [Theory]
    [InlineData("", 400, "Cannot read the body")]
    [InlineData("[]", 400, "Cannot read the body")]
    [InlineData("{}", 400, "needs a method")]
    [InlineData("""{"method":1}""", 400, "Cannot read 'method'")]
    [InlineData("""{"method":"m","args":"x"}""", 400, "Cannot read 'args'")]
    [InlineData("""{"method":"m","args":["\ud800"]}""", 400, "Cannot read")]
    [InlineData("""{"method":"m","timeout":5}""", 400, "not a duration")]
    [InlineData("""{"method":"m","image":"other"}""", 400, "Unknown key 'image'")]
    [InlineData("""{"method":"m","tenant":"other"}""", 400, "Unknown key 'tenant'")]
    [InlineData("""{"method":"m","sandbox":"other"}""", 400, "Unknown sandbox 'other'. This node has: default.")]
    [InlineData("deep", 400, "depth")]
    [InlineData("large", 413, "too large")]
    public async Task A_bad_body_gets_an_error_that_names_the_cause(string body, int status, string cause)
    {
        var response = await Node.PostAsync(
            "/v1/calls",
            body switch
            {
                "deep" => new string('[', 60_000),
                "large" => $"\"{new string('x', 70_000)}\"",
                _ => body,
            }
        );

        Assert.Equal(status, (int)response.StatusCode);
        Assert.Contains(
            cause,
            JsonElement.Parse(await response.Content.ReadAsStringAsync()).GetProperty("error").GetString()
        );
    }

    [Theory]
    [InlineData("Origin", "https://page.example", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "http://127.0.0.1:1", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "same-site", HttpStatusCode.Forbidden)]
    [InlineData("Origin", "null", HttpStatusCode.Forbidden)]
    [InlineData("Sec-Fetch-Site", "cross-site", HttpStatusCode.Forbidden)]
    [InlineData("Host", "rebound.example", HttpStatusCode.Forbidden)]
    [InlineData("Content-Type", "text/plain", HttpStatusCode.UnsupportedMediaType)]
    [InlineData("Host", "localhost", HttpStatusCode.OK)]
    [InlineData("Host", "[::1]:7420", HttpStatusCode.OK)]
    public async Task A_web_page_cannot_call_a_node_without_a_token(string header, string value, HttpStatusCode status)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, "/v1/calls")
        {
            Content = new StringContent(Reverse, null, header == "Content-Type" ? value : "application/json"),
        };
        request.Headers.TryAddWithoutValidation(header, value);

        Assert.Equal(status, (await Node.Http.SendAsync(request)).StatusCode);
    }

    [Fact]
    public async Task Jobs_and_status_work_from_the_command_line()
    {
        Task<TestProcess> JobAsync(params string[] words) => RunCliAsync(["job", .. words, "--node", Node.Url]);

        Assert.Equal("one\n", (await JobAsync("submit", "--id", "one", "count", "--kwarg", "n=2")).Stdout);
        Assert.Equal("1\n2\n", (await JobAsync("watch", "one")).Stdout);
        Assert.Contains("different call", (await JobAsync("submit", "--id", "one", "count", "--kwarg", "n=3")).Stderr);
        var endless = (await JobAsync("submit", "sleep", "600000")).Stdout.Trim();
        Assert.Equal(0, (await JobAsync("cancel", endless)).ExitCode);
        Assert.Equal(1, (await JobAsync("watch", endless, "--after", "999")).ExitCode);
        Assert.Matches("status +succeeded\n(?s:.*)result +returned", (await JobAsync("show", "one")).Stdout);
        Assert.Matches($"^ID .*\n{endless} +cancelled .*\n$", (await JobAsync("list", "--status", "cancelled")).Stdout);
        Assert.Matches(
            "local +up +8 (?s:.*)1 succeeded, 0 failed, 1 cancelled",
            (await RunCliAsync("status", "--node", Node.Url)).Stdout
        );
        Assert.Contains("hoosegow_jobs_total", await Node.Http.GetStringAsync("/metrics"));
    }

    [Theory]
    [InlineData("GET", "/v1/absent", 404, "not_found", "no route /v1/absent")]
    [InlineData("GET", "/v1/calls", 405, "method_not_allowed", "takes only POST")]
    [InlineData("POST", "/v1/commands", 415, "unsupported_media_type", "Content-Type")]
    [InlineData("GET", "/v1/jobs/absent", 404, "not_found", "no job 'absent'")]
    [InlineData("DELETE", "/v1/leases/absent", 404, "not_found", "no such lease")]
    [InlineData("POST", "/v1/notebooks", 501, "not_implemented", "--interpreter python")]
    [InlineData("POST", "/mcp", 501, "not_implemented", "--interpreter python")]
    public async Task Every_error_has_one_shape(string method, string path, int status, string code, string cause)
    {
        var reply = await Node.Http.AskAsync(method, path);

        Assert.Equal((status, code), (reply.Status, reply.Text("code")));
        Assert.Contains(cause, reply.Text("error"));
    }

    [Fact]
    public async Task The_last_releases_command_line_can_call_it_and_read_its_status()
    {
        var released = await LastRelease.CliAsync();

        var call = await RunAsync(["dotnet", released, "call", "--node", Node.Url, "tagged", "t"]);
        var status = await RunAsync(["dotnet", released, "status", "--node", Node.Url]);

        Assert.Equal("out t\n\"t\"\n\"t\"\n", call.Stdout);
        Assert.Matches("local +up +8 (?s:.*)succeeded", status.Stdout);
    }

    [Fact]
    public async Task The_nodes_own_page_may_call_it_and_a_link_from_elsewhere_opens_only_what_needs_no_token()
    {
        using var page = Node.Connect(token: null);
        page.DefaultRequestHeaders.Add("Origin", Node.Url);
        page.DefaultRequestHeaders.Add("Sec-Fetch-Site", "same-origin");
        using var link = Node.Connect(token: null);
        link.DefaultRequestHeaders.Add("Sec-Fetch-Site", "cross-site");
        link.DefaultRequestHeaders.Add("Sec-Fetch-Dest", "document");
        using var rebound = Node.Connect(token: null);
        rebound.DefaultRequestHeaders.Host = "rebound.example";
        rebound.DefaultRequestHeaders.Add("Origin", "http://rebound.example");

        Assert.Equal(200, (await page.AskAsync("POST", "/v1/calls", Reverse)).Status);
        Assert.Equal(200, (await link.AskAsync("GET", "/healthz")).Status);
        Assert.Equal(403, (await link.AskAsync("GET", "/v1/status")).Status);
        Assert.Equal(403, (await rebound.AskAsync("GET", "/healthz")).Status);
    }

    [Fact]
    public async Task Headers_or_a_body_that_stop_coming_are_refused_and_so_is_a_large_body_before_it_comes()
    {
        const string Begun = "POST /v1/calls HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n";

        var answers = await Task.WhenAll(
            SendPartAsync(Begun),
            SendPartAsync($"{Begun}Content-Length: 100\r\n\r\n{{"),
            SendPartAsync($"{Begun}Content-Length: 1000000000\r\n\r\n")
        );

        Assert.Equal(["408", "408", "413"], answers.Select(line => line?.Split(' ')[1]));

        async Task<string?> SendPartAsync(string part)
        {
            using var client = new TcpClient();
            await client.ConnectAsync(IPEndPoint.Parse(new Uri(Node.Url).Authority));
            await client.GetStream().WriteAsync(Encoding.ASCII.GetBytes(part));
            using var answer = new StreamReader(client.GetStream());
            return await answer.ReadLineAsync().WaitAsync(Eventually.Patience);
        }
    }

    [Fact]
    public async Task A_node_whose_engine_is_down_is_not_healthy()
    {
        await using var node = await new TestNode(
            ["--image", "x"],
            new() { ["DOCKER_HOST"] = "unix:///no/engine" }
        ).StartAsync(waitUntilReady: false);

        Assert.Contains(
            "Install and start Docker",
            await (await node.PostAsync("/v1/calls", Reverse)).Content.ReadAsStringAsync()
        );
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await node.Http.GetAsync("/healthz")).StatusCode);
    }

    public sealed class Running : IAsyncLifetime
    {
        private readonly TempFolder _data = new();

        internal TestNode Node { get; private set; } = null!;

        public async Task InitializeAsync() =>
            Node = await new TestNode([
                "--image",
                await TestEngine.Shared.ImageAsync(Inmate.Python),
                "--isolation",
                "process",
                "--data",
                _data.Path,
                "--set",
                "node.max-body=64k",
            ]).StartAsync();

        public async Task DisposeAsync()
        {
            await Node.DisposeAsync();
            _data.Dispose();
        }
    }
}
