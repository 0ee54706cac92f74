using System.Net;
using System.Text;
using System.Text.Json.Nodes;
using Field.Display.Web;

namespace Field.Display.Tests.Web;

/// <summary>A real server on a free port over a test line, and a client for it.</summary>
internal sealed class Served(TestLine line, DisplayServer server) : IAsyncDisposable
{
    public TestLine Line => line;

    public DisplayServer Server => server;

    public HttpClient Client { get; } = new(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = server.Address };

    public static async Task<Served> StartAsync(DisplaySettings? settings = null)
    {
        var line = new TestLine();
        return new(line, await DisplayServer.StartAsync(line, settings ?? new() { Listen = "127.0.0.1:0" }, lamps: null, default));
    }

    public async Task<JsonNode> GetAsync(string route) => JsonNode.Parse(await Client.GetStringAsync(route))!;

    /// <summary>A body makes it a POST.</summary>
    public async Task<(HttpStatusCode Status, string Text)> SendAsync(
        string route, string? body, params (string Name, string Value)[] headers)
    {
        using var request = new HttpRequestMessage(body is null ? HttpMethod.Get : HttpMethod.Post, route);
        request.Content = body is null ? null : new StringContent(body, Encoding.UTF8, "application/json");
        foreach ((string name, string value) in headers)
            request.Headers.TryAddWithoutValidation(name, value);
        using HttpResponseMessage response = await Client.SendAsync(request);
        return (response.StatusCode, await response.Content.ReadAsStringAsync());
    }

    public ValueTask DisposeAsync()
    {
        Client.Dispose();
        return server.DisposeAsync();
    }
}
