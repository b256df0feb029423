using System.Security.Cryptography;
using static Hoosegow.Actors.Tests.EngineFront;

namespace Hoosegow.Actors.Tests;

/// <summary>The engine behind nginx, which tunnels only upgraded connections, and ends one at either side's end.</summary>
[Trait("Suite", "Full")]
[Trait(Matrix.Name, Matrix.Wider)]
public sealed class ProxyTests(ProxyTests.Nginx proxy) : IClassFixture<ProxyTests.Nginx>
{
    [Theory]
    [InlineData(Isolation.Container)]
    [InlineData(Isolation.Process)]
    [InlineData(Isolation.Shared)]
    public async Task Calls_work_at_each_level(Isolation level)
    {
        await using var box = await StartAsync(Inmate.Python, level);

        Assert.Equal("cba", (await box.CallAsync("reverse", "abc")).GetValue<string>());
        Assert.Equal("fed", (await box.CallAsync("reverse", "def")).GetValue<string>());
    }

    [Fact]
    public async Task Output_that_follows_the_end_of_the_input_is_not_lost()
    {
        await using var box = await StartAsync(Inmate.Shell);
        var input = RandomNumberGenerator.GetBytes(1_000_000);

        var result = await box.CallAsync(
            new CommandCall("sh", "-c", "cat; sleep 0.3; echo last >&2") { Input = input }
        );

        Assert.Equal(input, result.Is(CallStatus.Returned).Stdout.ToArray());
        Assert.Equal("last\n", result.StderrText);
    }

    [Fact]
    public async Task An_attach_asks_as_the_docker_command_does_and_no_request_names_an_API_version()
    {
        using var front = OnLoopback();

        await EchoThroughAsync(front);

        var attaches = front.Requests.Where(request => request.Contains("/attach", StringComparison.Ordinal)).ToList();
        Assert.Collection(
            attaches.TakeLast(2),
            output => Assert.Contains("stdin=0&stdout=1&stderr=1", output),
            input => Assert.Contains("stdin=1&stdout=0&stderr=0", input)
        );
        Assert.All(attaches, request => Assert.Contains("Connection: Upgrade", request.Split("\r\n")));
        Assert.All(attaches, request => Assert.Contains("Upgrade: tcp", request.Split("\r\n")));
        Assert.Contains(front.Answers, IsUpgrade);
        Assert.All(front.Requests, request => Assert.DoesNotMatch(@"^\w+ /v1\.", request));
    }

    [Fact]
    public async Task An_engine_that_answers_an_attach_without_upgrading_works_too()
    {
        using var front = OnLoopback();
        front.RequestEdits = [new Edit("Upgrade", "Ignored")];

        await EchoThroughAsync(front);

        Assert.DoesNotContain(front.Answers, IsUpgrade);
    }

    private static bool IsUpgrade(string answer) => answer.StartsWith("HTTP/1.1 101", StringComparison.Ordinal);

    private static async Task EchoThroughAsync(EngineFront front)
    {
        await using var box = await TestSandbox.StartAsync(Inmate.Shell, options => options.Engine.Host = front.Host);

        Assert.Equal("hi", (await box.CallAsync(new CommandCall("cat") { Input = "hi"u8.ToArray() })).StdoutText);
    }

    private Task<TestSandbox> StartAsync(Inmate inmate, Isolation level = Isolation.Container) =>
        TestSandbox.StartAsync(inmate, options =>
        {
            options.Engine.Host = $"unix://{proxy.Socket}";
            options.Isolation = level;
        });

    public sealed class Nginx : IAsyncLifetime
    {
        private readonly TempFolder _folder = new();
        private TestProcess? _process;

        public string Socket => _folder.At("proxy.sock");

        public async Task InitializeAsync()
        {
            string[] temporaries = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
            var config = _folder.Write(
                "nginx.conf",
                $$"""
                daemon off;
                master_process off;
                pid {{_folder.At("pid")}};
                events {}
                http {
                  access_log off;
                  {{string.Concat(temporaries.Select(kind => $"{kind}_temp_path {_folder.At(kind)}; "))}}
                  map $http_upgrade $wanted { '' close; default upgrade; }
                  server {
                    listen unix:{{Socket}};
                    location / {
                      proxy_pass http://unix:{{TestEngine.Shared.Endpoint.Address.LocalPath}}:;
                      proxy_http_version 1.1;
                      proxy_buffering off;
                      proxy_set_header Connection $wanted;
                      proxy_set_header Upgrade $http_upgrade;
                    }
                  }
                }
                """
            );
            var process = _process = new TestProcess(["nginx", "-e", "stderr", "-c", config]);
            await Eventually.True(() => File.Exists(Socket) || process.HasExited);
            Assert.False(process.HasExited, process.ToString());
        }

        public async Task DisposeAsync()
        {
            await (_process?.KillAsync() ?? Task.CompletedTask);
            _folder.Dispose();
        }
    }
}
