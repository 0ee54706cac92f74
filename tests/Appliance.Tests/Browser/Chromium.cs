using Microsoft.Playwright;

namespace Field.Appliance.Tests.Browser;

/// <summary>The system's Chromium, started once for the tests of a class. Playwright's own download is never used.</summary>
public sealed class Chromium : IAsyncLifetime
{
    private static readonly string[] Names =
        ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "microsoft-edge", "chrome.exe", "msedge.exe"];

    private IPlaywright? playwright;
    private IBrowser? browser;

    internal IBrowser Browser => browser ?? throw new InvalidOperationException(
        "The screen's tests need Chromium: run `sudo apt-get install chromium`, or set FIELDQC_BROWSER to the path of Chrome or Edge.");

    public async Task InitializeAsync()
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        IEnumerable<string> places = Environment.GetEnvironmentVariable("FIELDQC_BROWSER") is { Length: > 0 } given ? [given]
            : Names.SelectMany(name => folders.Select(folder => Path.Combine(folder, name)));
        if (places.FirstOrDefault(File.Exists) is not { } path)
            return;
        playwright = await Playwright.CreateAsync();
        browser = await playwright.Chromium.LaunchAsync(new()
        {
            ExecutablePath = path,
            Args = ["--disable-gpu", "--disable-quic", "--no-first-run",
                "--disable-background-networking", "--disable-component-update", "--disable-sync"],
        });
    }

    public async Task DisposeAsync()
    {
        if (browser is not null)
            await browser.DisposeAsync();
        playwright?.Dispose();
    }
}
