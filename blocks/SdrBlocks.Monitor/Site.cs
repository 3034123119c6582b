using System.Text.Json;
using Microsoft.AspNetCore.Hosting.Server;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace SdrBlocks.Monitor;

/// <summary>Answers requests: for the page's files, and at /state for what it shows.</summary>
internal sealed class Site(Board board) : IHttpApplication<HttpContext>
{
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; "
        + "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    private static readonly Dictionary<string, string> MediaTypes = new()
    {
        [".html"] = "text/html; charset=utf-8",
        [".css"] = "text/css; charset=utf-8",
        [".js"] = "text/javascript; charset=utf-8",
        [".svg"] = "image/svg+xml",
    };

    public HttpContext CreateContext(IFeatureCollection contextFeatures) => new DefaultHttpContext(contextFeatures);

    public void DisposeContext(HttpContext context, Exception? exception)
    {
    }

    public async Task ProcessRequestAsync(HttpContext context)
    {
        (HttpRequest request, HttpResponse response) = (context.Request, context.Response);
        (response.Headers.ContentSecurityPolicy, response.Headers.XContentTypeOptions) = (Policy, "nosniff");
        (response.Headers.CacheControl, response.Headers["Cross-Origin-Resource-Policy"]) = ("no-store", "same-origin");
        string path = request.Path == "/" ? "/index.html" : request.Path.Value ?? "";
        if (!IsFromOwnPage(request))
        {
            response.StatusCode = StatusCodes.Status403Forbidden;
        }
        else if (!HttpMethods.IsGet(request.Method))
        {
            (response.StatusCode, response.Headers.Allow) = (StatusCodes.Status405MethodNotAllowed, HttpMethods.Get);
        }
        else if (path == "/state")
        {
            long Seen(string name) => long.TryParse(request.Query[name], out long serial) ? serial : 0;
            PageState state = board.Read(new(Seen("run"), Seen("row"), Seen("frame")));
            response.ContentType = "application/json";
            await JsonSerializer.SerializeAsync(response.BodyWriter, state, PageJson.Default.PageState).ConfigureAwait(false);
        }
        else
        {
            await SendFileAsync(path, response).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// A foreign page can point its own name at 127.0.0.1, which the Host shows; or ask from its own origin, which the other headers show.
    /// The port is left free for tunnels.
    /// </summary>
    private static bool IsFromOwnPage(HttpRequest request) =>
        request.Host.Host.ToLowerInvariant() is "127.0.0.1" or "localhost" or "[::1]"
        && (request.Headers.Origin.Count == 0 || request.Headers.Origin == $"http://{request.Host}")
        && (request.Path == "/" || request.Headers["Sec-Fetch-Site"].ToString() is "" or "none" or "same-origin");

    private static async Task SendFileAsync(string path, HttpResponse response)
    {
        using Stream? file = MediaTypes.TryGetValue(Path.GetExtension(path), out string? type)
            ? typeof(Site).Assembly.GetManifestResourceStream(path)
            : null;
        if (file is null)
        {
            response.StatusCode = StatusCodes.Status404NotFound;
            return;
        }

        response.ContentType = type;
        await file.CopyToAsync(response.Body).ConfigureAwait(false);
    }
}
