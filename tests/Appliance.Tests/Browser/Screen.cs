using System.Collections.Concurrent;
using Microsoft.Playwright;

namespace Field.Appliance.Tests.Browser;

/// <summary>A touch panel showing the page, with everything that went wrong in it.</summary>
internal sealed class Screen(IPage page) : IAsyncDisposable
{
    // How long to wait for what must happen. It is long because a loaded machine is slow, and measures nothing.
    private const int PatienceMs = 120_000;

    // A blank plot has axes but one colour between them.
    private const string IsDrawn = """
        name => {
          const canvas = document.querySelector(`.plot.${name} .paper > canvas`);
          if (!canvas || !canvas.parentElement.querySelector(".nothing").hidden) return false;
          const [w, h] = [canvas.width, canvas.height];
          const copy = new OffscreenCanvas(w, h).getContext("2d");
          copy.drawImage(canvas, 0, 0);
          return new Set(new Uint32Array(copy.getImageData(0.35 * w, 0.02 * h, 0.35 * w, 0.62 * h).data.buffer)).size > 20;
        }
        """;

    public IPage Page => page;

    public ConcurrentQueue<string> Complaints { get; } = [];

    public static async Task<Screen> OpenAsync(Chromium chromium, Uri address, int width = 1280, int height = 800)
    {
        IPage page =
            await chromium.Browser.NewPageAsync(new() { ViewportSize = new() { Width = width, Height = height }, HasTouch = true });
        var screen = new Screen(page);
        page.SetDefaultTimeout(PatienceMs);
        Assertions.SetDefaultExpectTimeout(PatienceMs);
        page.PageError += (_, error) => screen.Complaints.Enqueue(error);
        page.Console += (_, message) =>
        {
            if (message.Type == "error")
                screen.Complaints.Enqueue(message.Text);
        };
        page.Request += (_, request) =>
        {
            if (new Uri(request.Url).Authority != address.Authority)
                screen.Complaints.Enqueue($"asked for {request.Url}");
        };

        // The guard against a double tap would hold up every press near the last. DoubleTapAsync tests it.
        await page.AddInitScriptAsync(
            "addEventListener('load', () => document.styleSheets[0]?.insertRule('#shield { animation-duration: 1ms !important }'))");
        await page.GotoAsync(address.AbsoluteUri);
        return screen;
    }

    public ILocatorAssertions Expect(string selector) => Assertions.Expect(page.Locator(selector));

    public Task GoAsync(string view) => page.Locator("#rail").GetByRole(AriaRole.Link, new() { Name = view }).TapAsync();

    public Task PressAsync(string button, string within = "body") =>
        page.Locator(within).GetByRole(AriaRole.Button, new() { Name = button, Exact = true }).TapAsync();

    /// <summary>
    /// Taps a button, and the same spot again once the page has put another there. The page's guard is held still meanwhile, so that
    /// the second tap is a quick one on any machine. It must send nothing.
    /// </summary>
    public async Task DoubleTapAsync(ILocator button, Func<Task> changed)
    {
        await Expect("#shield").ToHaveCountAsync(0);
        await Assertions.Expect(button).ToBeVisibleAsync();
        LocatorBoundingBoxResult box = (await button.BoundingBoxAsync())!;
        (float x, float y) = (box.X + (box.Width / 2), box.Y + (box.Height / 2));
        await page.EvaluateAsync("""
            () => {
              document.styleSheets[0].insertRule("#shield { animation-play-state: paused !important }");
              const seen = window.seen = { taps: 0, actions: 0, fetch };
              addEventListener("click", () => seen.taps++);
              window.fetch = (url, options) => (seen.actions += options?.method === "POST", seen.fetch.call(window, url, options));
            }
            """);
        await page.Touchscreen.TapAsync(x, y);
        await changed();
        Assert.True(await page.EvaluateAsync<bool>(
            "([x, y]) => document.elementsFromPoint(x, y).some(one => one.matches('button:enabled'))", new double[] { x, y }));
        await page.Touchscreen.TapAsync(x + 3, y + 3);
        await page.WaitForFunctionAsync("seen.taps === 2");
        Assert.Equal(1, await page.EvaluateAsync<int>("seen.actions"));
        await page.EvaluateAsync("() => { document.styleSheets[0].deleteRule(0); window.fetch = seen.fetch; }");
    }

    public Task FollowAsync(string words) => page.Locator("#view a", new() { HasText = words }).First.TapAsync();

    public async Task<LocatorBoundingBoxResult> CanvasAsync(string plot) =>
        (await page.Locator($".plot.{plot} .paper > canvas").BoundingBoxAsync())!;

    public async Task SeeDrawnAsync(params string[] plots)
    {
        foreach (string plot in plots)
            await page.WaitForFunctionAsync(IsDrawn, plot, new() { PollingInterval = 100 });
    }

    /// <summary>Each control is large enough for a finger, and within reach. It ends on the Shot view.</summary>
    public async Task SeeEveryViewFitAsync()
    {
        foreach (string view in new[] { "Overview", "Spread", "Coverage", "Velocity", "Models", "To do", "Alerts", "Job", "Shot" })
        {
            await GoAsync(view);
            await Expect($".view.{view.Replace(" ", "").ToLowerInvariant()}").ToBeVisibleAsync();
            Assert.Empty(await page.EvaluateAsync<string[]>("""
                [...document.querySelectorAll("button, select, #rail a")].filter(control => {
                  const { width, height, right, bottom } = control.getBoundingClientRect();
                  const isBelow = bottom > innerHeight + 0.5 && !control.closest(innerWidth < 700 ? ".view" : ".scroll");
                  return width > 0 && (Math.min(width, height) < 43.5 || right > innerWidth + 0.5 || isBelow);
                }).map(control => control.outerHTML)
                """));
        }
    }

    /// <summary>Touches a plot at shares of its width and height, and gives the readout.</summary>
    public async Task<string> TouchAsync(string plot, float across, float down)
    {
        ILocator canvas = page.Locator($".plot.{plot} .paper > canvas");
        LocatorBoundingBoxResult box = (await canvas.BoundingBoxAsync())!;
        await canvas.TapAsync(new() { Position = new() { X = across * box.Width, Y = down * box.Height } });
        return await page.Locator("#tools output").InnerTextAsync();
    }

    public async ValueTask DisposeAsync() => await page.CloseAsync();
}
