using System.Net.Security;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using static Hoosegow.Cli.Tests.TeamNode;

namespace Hoosegow.Cli.Tests;

[Trait("Suite", "Full")]
public sealed class TeamNodeTests(TeamNode team) : IClassFixture<TeamNode>
{
    private const string Next = """{"method":"next"}""";

    [Theory]
    [InlineData(null, 401, null)]
    [InlineData("alice-s3cre", 401, null)]
    [InlineData(MainToken, 200, null)]
    [InlineData(AliceToken, 200, "alice")]
    [InlineData(BobToken, 200, "bob")]
    [InlineData(CarolToken, 200, "carol")]
    public async Task The_token_says_who_asks_and_guards_all_but_the_health_check(
        string? token,
        int status,
        string? tenant
    )
    {
        using var client = team.Node.Connect(token);

        var reply = await client.AskAsync("GET", "/v1/status");

        Assert.Equal((status, tenant), (reply.Status, reply.Text("tenant")));
        Assert.Equal(tenant is null ? status : 403, (await client.AskAsync("GET", "/metrics")).Status);
        Assert.Equal(200, (await client.AskAsync("GET", "/healthz")).Status);
        Assert.DoesNotContain("s3cre", reply.Body + team.Node.Process);
    }

    [Theory]
    [InlineData("leases", "calls", Next)]
    [InlineData("notebooks", "cells", """{"code":"1"}""")]
    public async Task Another_tenants_id_looks_like_none_and_the_main_token_can_end_it(
        string kind,
        string use,
        string body
    )
    {
        var own = await team.Alice.OpenAsync($"/v1/{kind}");
        var unknown = await team.Bob.AskAsync("GET", $"/v1/{kind}/0123");

        Assert.Equal(404, unknown.Status);
        Assert.Equal(unknown, await team.Bob.AskAsync("GET", own));
        Assert.Equal(unknown, await team.Bob.AskAsync("POST", $"{own}/{use}", body));
        Assert.Equal(unknown, await team.Bob.AskAsync("DELETE", own));
        Assert.Empty((await team.Bob.AskAsync("GET", $"/v1/{kind}")).Each(kind, "id"));
        Assert.Contains("alice", (await team.Main.AskAsync("GET", $"/v1/{kind}")).Each(kind, "tenant"));
        Assert.Equal(204, (await team.Main.AskAsync("DELETE", own)).Status);
        Assert.Equal(unknown, await team.Alice.AskAsync("GET", own));
    }

    [Fact]
    public async Task Two_tenants_can_use_one_job_id_and_only_the_main_token_reaches_both()
    {
        await team.Alice.AskAsync("POST", "/v1/jobs", """{"id":"same","method":"sleep","args":[600000]}""");
        var unknown = await team.Bob.AskAsync("GET", "/v1/jobs/same");
        Assert.Equal(404, unknown.Status);
        Assert.Equal(unknown, await team.Bob.AskAsync("GET", "/v1/jobs/same/events"));
        Assert.Equal(unknown, await team.Bob.AskAsync("POST", "/v1/jobs/same/cancel"));
        Assert.Equal(403, (await team.Bob.AskAsync("GET", "/v1/jobs/same?tenant=alice")).Status);

        await team.Bob.AskAsync("POST", "/v1/jobs", """{"id":"same","method":"reverse","args":["ab"]}""");
        Assert.Equal("ba", (await team.Bob.AskAsync("GET", "/v1/jobs/same/events")).Text("value"));
        Assert.Equal("bob", Assert.Single((await team.Bob.AskAsync("GET", "/v1/jobs")).Each("jobs", "tenant")));
        Assert.Contains(
            "\"queued\":0,\"running\":0,\"succeeded\":1,",
            (await team.Bob.AskAsync("GET", "/v1/status")).Body
        );

        var owners = (await team.Main.AskAsync("GET", "/v1/jobs")).Each("jobs", "tenant");
        Assert.Equal(["alice", "bob"], owners.OfType<string>());
        Assert.Equal(202, (await team.Main.AskAsync("POST", "/v1/jobs/same/cancel?tenant=alice")).Status);
        Assert.Equal("cancelled", (await team.Alice.AskAsync("GET", "/v1/jobs/same/events")).Text("status"));
    }

    [Fact]
    public async Task A_lease_keeps_state_and_says_when_it_is_lost()
    {
        var lease = await team.Alice.OpenAsync("/v1/leases");
        Task<Reply> CallAsync(string body) => team.Alice.AskAsync("POST", $"{lease}/calls", body);

        await CallAsync(Next);
        var second = await CallAsync(Next);
        var crash = await CallAsync("""{"method":"quit","args":[3]}""");
        var afresh = await CallAsync(Next);
        await team.Alice.AskAsync("DELETE", lease);

        Assert.Equal(("2", null), (second.Text("value"), second.Text("state_lost")));
        Assert.Equal(("crashed", "True"), (crash.Text("status"), crash.Text("state_lost")));
        Assert.Equal("1", afresh.Text("value"));
    }

    [Fact]
    public async Task A_token_has_only_so_many_leases_and_an_idle_one_expires()
    {
        using var carol = team.Node.Connect(CarolToken);
        string[] leases = [await carol.OpenAsync("/v1/leases"), await carol.OpenAsync("/v1/leases")];

        var third = await carol.AskAsync("POST", "/v1/leases");
        Assert.Equal((429, "too_many_requests"), (third.Status, third.Text("code")));
        Assert.InRange(third.RetryAfter!.Value.TotalMinutes, 1, 5);

        await Task.WhenAll(leases.Select(lease => carol.AskAsync("DELETE", lease)));
        var brief = await carol.OpenAsync("/v1/leases", """{"idle_timeout":"10ms"}""");
        await Eventually.True(async () => (await carol.AskAsync("GET", brief)).Status == 404);
    }

    [Fact]
    public async Task A_request_chooses_a_sandbox_whose_full_queue_says_when_to_try_again_and_not_who_fills_it()
    {
        const string Sleep = """{"method":"sleep","args":[600000],"sandbox":"small"}""";
        using var sleeping = await team.Alice.BeginAsync("POST", "/v1/calls", Sleep);

        var rejected = await team.Bob.AskAsync("POST", "/v1/calls", Sleep);

        Assert.Equal((200, "rejected"), (rejected.Status, rejected.Text("status")));
        Assert.NotNull(rejected.Text("retry_after_ms"));
        Assert.True(rejected.RetryAfter >= TimeSpan.FromSeconds(1));
        Assert.Equal("1", (await team.Bob.AskAsync("POST", "/v1/calls", Next)).Text("value"));

        var clients = new[] { team.Main, team.Alice, team.Bob };
        var statuses = await Task.WhenAll(clients.Select(client => client.AskAsync("GET", "/v1/status")));
        Assert.Equal(["1", "1", "0"], statuses.Select(status => status.Each("sandboxes", "running")[1]));
        Assert.DoesNotMatch("\"warm\"|\"running\":[1-9]", statuses[2].Last.GetProperty("sandboxes")[1].ToString());
    }

    [Theory]
    [InlineData("commands", """{"command":["true"],"sandbox":"small"}""", 403, "turned off in the sandbox 'small'")]
    [InlineData("commands", """{"command":["true"],"isolation":"shared"}""", 400, "container or process")]
    [InlineData("commands", """{"command":["true"],"mounts":["/"]}""", 400, "Unknown key 'mounts'")]
    [InlineData("commands", """{"command":[]}""", 400, "needs a program")]
    [InlineData("commands", """{"command":["cat"],"stdin":"plain text"}""", 400, "Cannot read 'stdin'")]
    [InlineData("jobs", """{"method":"next","sandbox":"small"}""", 400, "only in the sandbox 'default'")]
    [InlineData("leases", """{"idle_timeout":"0s"}""", 400, "more than zero")]
    [InlineData("cells", """{"code":"1","language":"csharp"}""", 400, "This node has: python.")]
    public async Task What_a_sandbox_cannot_do_is_refused_plainly(string route, string body, int status, string cause)
    {
        var reply = await team.Alice.AskAsync("POST", $"/v1/{route}", body);

        Assert.Equal(status, reply.Status);
        Assert.Contains(cause, reply.Text("error"));
    }

    [Fact]
    public async Task Run_sends_stdin_files_and_variables_to_a_private_authoritys_node_and_saves_the_output()
    {
        using var folder = new TempFolder();
        string[] flags = ["--isolation", "process", "--env", "WHO=a=b", "--cwd", "/usr", "--save", folder.At("out")];
        const string Script = "cat - /tmp/in/given; echo $WHO $PWD; printf new > /tmp/out/made; chmod +x /tmp/out/made";

        var run = await team.CliAsync(
            AliceToken,
            ["run", .. flags, "--file", folder.Write("given", "file "), "--", "sh", "-c", Script],
            "in "u8.ToArray()
        );

        Assert.Equal((0, "in file a=b /usr\n", ""), (run.ExitCode, run.Stdout, run.Stderr));
        Assert.Equal("new", await File.ReadAllTextAsync(folder.At("out/made")));
        await TestProcess.RunAsync(["test", "-x", folder.At("out/made")]);
    }

    [Fact]
    public async Task A_command_can_have_a_CPU_time_limit_and_its_result_has_its_usage()
    {
        const string Spin =
            """{"command":["sh","-c","while :; do :; done"],"isolation":"process","cpu_time":"100ms"}""";

        var reply = await team.Alice.AskAsync("POST", "/v1/commands", Spin);

        Assert.Equal("timed_out", reply.Text("status"));
        Assert.Contains("CPU", reply.Text("message"));
        Assert.True(reply.Last.GetProperty("usage").GetProperty("cpu_ms").GetDouble() >= 100);
        Assert.True(reply.Last.GetProperty("usage").GetProperty("peak_bytes").GetInt64() > 0);
    }

    [Fact]
    public async Task A_renewed_certificate_is_used_at_once_and_a_broken_one_is_not()
    {
        var path = Path.Combine(team.Certificates, "cert.pem");
        var before = await ServedCertificateAsync();

        await File.WriteAllTextAsync(path, "half written");
        var meanwhile = await ServedCertificateAsync();
        team.RenewCertificate();

        Assert.Equal(before, meanwhile);
        Assert.Equal(X509CertificateLoader.LoadCertificateFromFile(path).Thumbprint, await ServedCertificateAsync());
    }

    [Fact]
    public Task A_client_that_is_generated_from_the_OpenAPI_document_works_and_every_answer_fits_it() =>
        PlayAsync("openapi.js", MainToken);

    [Fact]
    public Task The_official_MCP_client_has_a_session_that_no_other_tenant_can_reach() =>
        PlayAsync("mcp-http.js", AliceToken, BobToken);

    private async Task PlayAsync(string script, params string[] tokens)
    {
        var client = await TestProcess.RunAsync(
            ["node", $"tests/mcp-client/{script}", team.Node.Url, .. tokens],
            new() { ["NODE_EXTRA_CA_CERTS"] = team.Node.Authority }
        );

        Assert.Equal(["passed"], client.Lines);
    }

    private async Task<string> ServedCertificateAsync()
    {
        var url = new Uri(team.Node.Url);
        using var client = new TcpClient(url.Host, url.Port);
        await using var tls = new SslStream(client.GetStream());
        await tls.AuthenticateAsClientAsync(
            new SslClientAuthenticationOptions
            {
                TargetHost = url.Host,
                CertificateChainPolicy = team.Node.Trust,
                AllowTlsResume = false,
            }
        );
        return tls.RemoteCertificate!.GetCertHashString();
    }
}
