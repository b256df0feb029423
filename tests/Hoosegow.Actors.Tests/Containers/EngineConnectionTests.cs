using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using Hoosegow.Actors.Docker;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Tests;

[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class EngineConnectionTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Calls_and_commands_work_over_TCP_and_over_TLS_with_a_client_certificate(bool tls)
    {
        var authority = tls ? new TestCertificates() : null;
        using var front = new EngineFront(new IPEndPoint(IPAddress.Loopback, 0), authority);
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options =>
            (options.Engine.Host, options.Engine.CertPath) = (
                $"tcp://{front.Address}",
                authority?.WriteTo(_folder.Path)
            )
        );

        Assert.Equal("cba", (await box.CallAsync("reverse", "abc")).GetValue<string>());
        Assert.Equal(
            1_000_000,
            (await box.CallAsync(new CommandCall("cat") { Input = new byte[1_000_000] }))
                .Is(CallStatus.Returned)
                .Stdout.Length
        );
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task TLS_fails_if_either_side_does_not_trust_the_other(bool clientIsKnown)
    {
        var (ours, other) = (new TestCertificates(), new TestCertificates());
        using var front = new EngineFront(new IPEndPoint(IPAddress.Loopback, 0), ours);
        var certificates = clientIsKnown
            ? ours.WriteTo(_folder.Path, trusting: other)
            : other.WriteTo(_folder.Path, trusting: ours);
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options =>
            (options.Engine.Host, options.Engine.CertPath) = ($"tcp://{front.Address}", certificates)
        );

        (await box.CallAsync("reverse", "abc")).Is(CallStatus.Unavailable, "Check the TLS files");
    }

    [Fact]
    public async Task A_named_pipe_carries_a_call()
    {
        // Outside Windows, .NET gives a named pipe the form of this socket.
        var name = $"hoosegow-{Guid.NewGuid():N}";
        using var front = new EngineFront(
            new UnixDomainSocketEndPoint(Path.Combine(Path.GetTempPath(), $"CoreFxPipe_{name}")),
            null
        );
        await using var box = await TestSandbox.StartAsync(Inmate.Aot, options =>
            options.Engine.Host = $"npipe:////./pipe/{name}"
        );

        Assert.Equal("cba", (await box.CallAsync("reverse", "abc")).GetValue<string>());
    }

    [Fact]
    [Trait("Engine", "Docker")]
    public async Task A_connection_that_breaks_under_a_live_container_is_not_waited_on_for_ever()
    {
        using var front = new EngineFront(new IPEndPoint(IPAddress.Loopback, 0), null);
        await using var box = await TestSandbox.StartAsync(Inmate.Shell, options =>
            (options.Engine.Host, options.Limits.Timeout) = ($"tcp://{front.Address}", null)
        );
        var running = await RunningCall.StartAsync(box.Sandbox, new CommandCall("sh", "-c", "echo up; sleep 600"));
        front.CutConnections();

        (await running.Result).Is(CallStatus.Unavailable);
    }

    [Fact]
    public async Task A_missing_image_says_what_to_do()
    {
        await using var box = new TestSandbox(TestEngine.Shared, options => options.Image = "hoosegow-absent:1");

        Assert.False(
            (await box.CallAsync("any")).Is(CallStatus.Unavailable, "has no image hoosegow-absent:1").MayHaveRun
        );
    }

    [Fact]
    public void The_engine_is_found_as_the_docker_command_finds_it()
    {
        string Context(string name) => Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)));
        _folder.Write("config.json", """{"currentContext":"desk"}""");
        _folder.Write(
            $"contexts/meta/{Context("desk")}/meta.json",
            """{"Endpoints":{"docker":{"Host":"unix:///desk.sock"}}}"""
        );
        _folder.Write(
            $"contexts/meta/{Context("far")}/meta.json",
            """{"Endpoints":{"docker":{"Host":"tcp://far.example:2376"}}}"""
        );
        var farTls = Path.GetDirectoryName(_folder.Write($"contexts/tls/{Context("far")}/docker/ca.pem", ""));
        (string, string?) Find(string? option, params string[] variables)
        {
            var environment = variables.Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]);
            environment["DOCKER_CONFIG"] = _folder.Path;
            var endpoint = DockerEndpoint.Find(new EngineOptions { Host = option }, environment.GetValueOrDefault);
            return (endpoint.ToString(), endpoint.Certificates);
        }

        Assert.Equal(("unix:///desk.sock", null), Find(null, "DOCKER_HOST="));
        Assert.Equal(("tcp://far.example:2376", farTls), Find(null, "DOCKER_CONTEXT=far"));
        Assert.Equal(("unix:///var/run/docker.sock", null), Find(null, "DOCKER_CONTEXT=default"));
        Assert.Equal(("tcp://h:2375", null), Find(null, "DOCKER_HOST=tcp://h:2375", "DOCKER_CERT_PATH=/certs"));
        Assert.Equal(
            ("tcp://h:2376", "/certs"),
            Find(null, "DOCKER_HOST=tcp://h:2376", "DOCKER_TLS_VERIFY=1", "DOCKER_CERT_PATH=/certs")
        );
        Assert.Equal(("tcp://h:2376", _folder.Path), Find(null, "DOCKER_HOST=h:2376", "DOCKER_TLS_VERIFY=1"));
        Assert.Equal(
            ("unix:///mine.sock", null),
            Find("/mine.sock", "DOCKER_HOST=tcp://h:2376", "DOCKER_TLS_VERIFY=1")
        );
        Assert.Contains(
            "'gone' does not exist",
            Assert.Throws<EngineException>(() => Find(null, "DOCKER_CONTEXT=gone")).Message
        );
        Assert.Contains("ssh -L", Assert.Throws<EngineException>(() => Find(null, "DOCKER_HOST=ssh://me@h")).Message);
    }
}
