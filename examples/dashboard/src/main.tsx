import '@fontsource-variable/inter/wght.css';
import './styles/base.css';
import './styles/shell.css';
import './styles/controls.css';
import './styles/overview.css';
import './styles/tables.css';
import './styles/dialogs.css';
import './styles/invoice.css';
import { ApolloProvider } from '@apollo/client/react';
import { createRoot } from 'react-dom/client';
import { BrowserRouter } from 'react-router';
import { client } from './api/client';
import { App } from './app';

// Every screen's path has one segment, so the dashboard works under whatever prefix a proxy gives it.
const basename = new URL('.', location.href).pathname;

createRoot(document.getElementById('app')!).render(
  <ApolloProvider client={client}>
    {/* Filters show the address's values, so they must not wait for a transition. */}
    <BrowserRouter basename={basename} useTransitions={false}>
      <App />
    </BrowserRouter>
  </ApolloProvider>,
);
