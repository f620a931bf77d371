import '@fontsource-variable/inter';
import '@fontsource-variable/space-grotesk';
import './styles/base.css';
import './styles/layout.css';
import './styles/catalogue.css';
import './styles/account.css';
import { QueryClientProvider } from '@tanstack/react-query';
import { StrictMode } from 'react';
import { createRoot } from 'react-dom/client';
import { createBrowserRouter, RouterProvider } from 'react-router';
import { Layout } from './components/layout';
import { SignedIn } from './components/signed-in';
import { CartPage } from './pages/cart';
import { CategoryPage, FeaturedPage, SearchPage } from './pages/catalogue';
import { CheckoutPage } from './pages/checkout';
import { OrderPage, OrdersPage } from './pages/orders';
import { ErrorPage, NotFoundPage } from './pages/problems';
import { ProductPage } from './pages/product';
import { RegisterPage, SignInPage } from './pages/sign-in';
import { queryClient } from './queries';

const pages = [
  { index: true, Component: FeaturedPage },
  { path: 'products', Component: FeaturedPage },
  { path: 'products/:categoryId', Component: CategoryPage },
  { path: 'product/:id', Component: ProductPage },
  { path: 'search', Component: SearchPage },
  { path: 'sign-in', Component: SignInPage },
  { path: 'register', Component: RegisterPage },
  {
    Component: SignedIn,
    children: [
      { path: 'cart', Component: CartPage },
      { path: 'checkout', Component: CheckoutPage },
      { path: 'orders', Component: OrdersPage },
      { path: 'orders/:id', Component: OrderPage },
    ],
  },
  { path: '*', Component: NotFoundPage },
];

const router = createBrowserRouter([
  { Component: Layout, ErrorBoundary: ErrorPage, children: [{ ErrorBoundary: ErrorPage, children: pages }] },
]);

createRoot(document.getElementById('root')!).render(
  <StrictMode>
    <QueryClientProvider client={queryClient}>
      <RouterProvider router={router} />
    </QueryClientProvider>
  </StrictMode>,
);
